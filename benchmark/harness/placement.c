#include "harness/placement.h"

#include "support/message.h"

#include <errno.h>
#include <hwloc.h>
#include <stdlib.h>
#include <string.h>

const char *const pinning_names[] = {[PIN_CORES] = "cores",
                                     [PIN_COMPACT] = "compact",
                                     [PIN_SCATTER] = "scatter",
                                     [PIN_NONE] = "none",
                                     NULL};

static hwloc_topology_t load_topology(const char *synthetic)
{
    /* Without these flags hwloc would show CPUs outside the affinity mask. */
    const unsigned long usable_only =
        HWLOC_TOPOLOGY_FLAG_IS_THISSYSTEM | HWLOC_TOPOLOGY_FLAG_RESTRICT_TO_CPUBINDING;
    hwloc_topology_t topology;
    if (hwloc_topology_init(&topology) != 0 ||
        (synthetic ? hwloc_topology_set_synthetic(topology, synthetic)
                   : hwloc_topology_set_flags(topology, usable_only)) != 0 ||
        hwloc_topology_load(topology) != 0)
        die(STATUS_FAILED, "hwloc cannot read the machine's topology: %s", strerror(errno));
    return topology;
}

static uint64_t rank_of(const struct cpu *cpu, enum pinning pinning)
{
    uint64_t socket = cpu->socket, core = cpu->core, sibling = cpu->sibling;
    if (pinning == PIN_COMPACT)
        return socket << 40 | core << 20 | sibling;
    if (pinning == PIN_SCATTER)
        return sibling << 40 | core << 20 | socket;
    return sibling << 40 | socket << 20 | core;
}

static int by_rank(const void *a, const void *b, void *context)
{
    const struct placement *placement = context;
    uint64_t first = rank_of(a, placement->pinning), second = rank_of(b, placement->pinning);
    return (first > second) - (first < second);
}

static bool share(hwloc_topology_t topology, hwloc_obj_type_t part, hwloc_obj_t a, hwloc_obj_t b)
{
    hwloc_obj_t above = hwloc_get_ancestor_obj_by_type(topology, part, a);
    /* Where hwloc knows no sockets there is one, and where it knows no cores each CPU is one. */
    return above == hwloc_get_ancestor_obj_by_type(topology, part, b) &&
           (above || part == HWLOC_OBJ_PACKAGE);
}

void placement_open(struct placement *placement, enum pinning pinning, const char *synthetic)
{
    hwloc_topology_t topology = load_topology(synthetic);
    uint32_t count = (uint32_t)hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU);
    *placement = (struct placement){allocate(count, sizeof(struct cpu)), count, pinning, topology};

    struct cpu cpu = {0};
    for (uint32_t i = 0; i < count; i++) {
        hwloc_obj_t unit = hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, i);
        hwloc_obj_t previous = unit->prev_cousin;
        if (previous && !share(topology, HWLOC_OBJ_PACKAGE, previous, unit))
            cpu = (struct cpu){.socket = cpu.socket + 1};
        else if (previous && !share(topology, HWLOC_OBJ_CORE, previous, unit))
            cpu = (struct cpu){.socket = cpu.socket, .core = cpu.core + 1};
        else if (previous)
            cpu.sibling++;
        int node = hwloc_bitmap_first(unit->nodeset);
        cpu.id = unit->os_index;
        cpu.node = node < 0 ? 0 : (uint32_t)node;
        placement->cpus[i] = cpu;
    }
    qsort_r(placement->cpus, count, sizeof cpu, by_rank, placement);
}

void placement_close(struct placement *placement)
{
    hwloc_topology_destroy(placement->topology);
    free(placement->cpus);
}

const struct cpu *placement_of(const struct placement *placement, uint32_t thread)
{
    return &placement->cpus[thread % placement->cpu_count];
}

bool placement_pin(const struct placement *placement, uint32_t thread)
{
    if (placement->pinning == PIN_NONE)
        return true;
    hwloc_obj_t unit =
        hwloc_get_pu_obj_by_os_index(placement->topology, placement_of(placement, thread)->id);
    return hwloc_set_cpubind(placement->topology, unit->cpuset, HWLOC_CPUBIND_THREAD) == 0;
}

uint32_t placement_usable_cpus(void)
{
    struct placement placement;
    placement_open(&placement, PIN_NONE, NULL);
    uint32_t count = placement.cpu_count;
    placement_close(&placement);
    return count;
}
