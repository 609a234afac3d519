/* Names a place in the code, for faults and traces. */
#ifndef VIRTUAL_SITE_H
#define VIRTUAL_SITE_H

/* "pop at treiber.c:66" for a return address, if addr2line and debugging information are there;
 * otherwise a file and an offset. The text lasts as long as the program. */
const char *site_describe(const void *site);

#endif
