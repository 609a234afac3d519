#include "harness/memory.h"

#include "support/message.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define UNKNOWN UINT64_MAX

struct controller {
    const char *mount, *limit, *usage;
    const char *cache[2]; /* keys of memory.stat for what the kernel can drop */
};

static const struct controller version_1 = {"/sys/fs/cgroup/memory",
                                            "memory.limit_in_bytes",
                                            "memory.usage_in_bytes",
                                            {"total_inactive_file ", "total_active_file "}};
static const struct controller version_2 = {
    "/sys/fs/cgroup", "memory.max", "memory.current", {"inactive_file ", "active_file "}};

static FILE *open_in(const char *directory, const char *name)
{
    char *path = format_text("%s/%s", directory, name);
    FILE *file = fopen(path, "r");
    free(path);
    return file;
}

/* The number after `key` on the first line that starts with it. */
static uint64_t read_number(const char *directory, const char *name, const char *key,
                            uint64_t fallback)
{
    FILE *file = open_in(directory, name);
    if (!file)
        return fallback;
    uint64_t number = fallback;
    for (char line[256]; fgets(line, sizeof line, file);) {
        if (strncmp(line, key, strlen(key)) == 0) {
            char *digits = line + strlen(key), *end;
            uint64_t found = strtoull(digits, &end, 10);
            number = end == digits ? fallback : found;
            break;
        }
    }
    fclose(file);
    return number;
}

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t left_in_group(const struct controller *controller, const char *directory)
{
    uint64_t limit = read_number(directory, controller->limit, "", UNKNOWN);
    if (limit == UNKNOWN)
        return UNKNOWN;
    uint64_t used = read_number(directory, controller->usage, "", 0);
    for (size_t i = 0; i < COUNT_OF(controller->cache); i++)
        used -= least(used, read_number(directory, "memory.stat", controller->cache[i], 0));
    return limit - least(limit, used);
}

/* Walks up from `group`, cutting it short. A container sees its own group at the top. */
static uint64_t left_in_hierarchy(const struct controller *controller, const char *root,
                                  char *group)
{
    for (uint64_t left = UNKNOWN;;) {
        char *directory = format_text("%s%s%s", root, controller->mount, group);
        left = least(left, left_in_group(controller, directory));
        free(directory);
        char *slash = strrchr(group, '/');
        if (!slash)
            return left;
        *slash = '\0';
    }
}

uint64_t memory_available(const char *root)
{
    uint64_t kib = read_number(root, "proc/meminfo", "MemAvailable:", UNKNOWN);
    uint64_t available = kib == UNKNOWN ? UNKNOWN : kib * 1024;
    FILE *groups = open_in(root, "proc/self/cgroup");
    if (!groups)
        return available;
    /* A line is "ID:CONTROLLERS:GROUP", without controllers in version 2. */
    for (char line[4096]; fgets(line, sizeof line, groups);) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        char *group = strsep(&rest, "\n");
        if (group && (!*controllers || strstr(controllers, "memory")))
            available = least(
                available, left_in_hierarchy(*controllers ? &version_1 : &version_2, root, group));
    }
    fclose(groups);
    return available;
}
