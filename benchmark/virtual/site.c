#include "virtual/site.h"

#include "support/array.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct known {
    const void *site;
    char *text;
} * known;
static size_t known_count;

static char *ask_addr2line(const char *path, uintptr_t offset)
{
    setenv("LOCLIN_OBJECT", path, true); /* so that the shell never reads the path as code */
    char *command = format_text("addr2line -fsp -e \"$LOCLIN_OBJECT\" %#zx 2>/dev/null", offset);
    FILE *answer = popen(command, "r");
    free(command);
    char line[256] = "";
    if (answer) {
        if (!fgets(line, sizeof line, answer))
            *line = '\0';
        pclose(answer);
    }
    line[strcspn(line, "\n")] = '\0';
    char *noise = strstr(line, " (discriminator");
    if (noise)
        *noise = '\0';
    return *line && *line != '?' ? copy_text(line) : NULL;
}

static char *look_up(const void *site)
{
    Dl_info info;
    struct link_map *object;
    if (!dladdr1(site, &info, (void **)&object, RTLD_DL_LINKMAP))
        return copy_text("an unknown place");
    const uintptr_t offset = (uintptr_t)site - 1 - object->l_addr; /* within the call */
    char *program = format_text("/proc/%d/exe", (int)getpid());
    char *text = ask_addr2line(*object->l_name ? object->l_name : program, offset);
    free(program);
    return text ? text : format_text("%s+%#zx", info.dli_fname, offset);
}

const char *site_describe(const void *site)
{
    for (size_t i = 0; i < known_count; i++)
        if (known[i].site == site)
            return known[i].text;
    APPEND(known, known_count, (struct known){site, look_up(site)});
    return known[known_count - 1].text;
}
