#include "harness/program.h"

static const char *const examples[] = {
    "-threads 80 -ds llpd_treiber",
    "-ds treiber,lld_treiber,noop -delay 0 -csv summary.csv",
    "-ds ms -prefill 1000 -memory reclaim -samples samples.csv",
    NULL,
};

static struct command command = {
    .summary = "measure concurrent containers under alternating inserts and removes",
    .description = "Every thread inserts an element and then removes one, over and over. Each "
                   "structure's mean throughput and its 95% confidence interval go to standard "
                   "output as CSV, and a summary for people to standard error.",
    .examples = examples,
};

int main(int argc, char **argv)
{
    return program_main(&seqalt_workload, &command, argc, argv);
}
