#include "harness/program.h"

static const char *const examples[] = {
    "-threads 80 -ds lld_lcrq",
    "-ds ms,lcrq,lld_lcrq -delay 0 -csv summary.csv",
    "-producers 1 -consumers 7 -ds llpd_ms -operations 1e5 -latency",
    "-ds lld_ms -check -history run.txt",
    NULL,
};

static struct command command = {
    .summary = "measure concurrent containers under producers and consumers",
    .description = "Some threads insert and the others remove, until every element is out. Each "
                   "structure's mean throughput and its 95% confidence interval go to standard "
                   "output as CSV, and a summary for people to standard error.",
    .examples = examples,
};

int main(int argc, char **argv)
{
    return program_main(&prodcon_workload, &command, argc, argv);
}
