#include "results/modelled.h"

#include "support/config.h"
#include "support/parse.h"

#include <string.h>

bool modelled_machine_read(struct modelled_machine *machine, const char *path,
                           struct problem *problem)
{
    static const char *const factors[] = {"sockets", "cores_per_socket", "threads_per_core"};
    struct config config;
    if (!config_read(&config, path, problem))
        return false;
    *machine = (struct modelled_machine){.host = {1, 1, SOURCE_MODELLED}};
    bool good = true;
    for (size_t i = 0; good && i < COUNT_OF(factors); i++) {
        const struct config_entry *entry = config_find(&config, factors[i]);
        uint64_t factor = 1;
        good = !entry || parse_count(entry->value, 1, MOST_THREADS, &factor, problem) ||
               problem_prefix(problem, "%s: ", entry->origin);
        machine->host.cpus *= (uint32_t)factor;
    }
    config_free(&config);
    const char *name = basename(path);
    snprintf(machine->param, sizeof machine->param, "machine=%.*s", (int)strcspn(name, ". "), name);
    return good;
}
