#include "relaxed/ksegment.h"

#include <string.h>

struct kshape loclin_kshape(const struct loclin_options *options, enum loclin_condition condition)
{
    const uint32_t marks = condition == LOCLIN_LOCAL ? options->max_handles : 0;
    return (struct kshape){.k = options->k, .mark_words = (marks + 63) / 64};
}

static size_t segment_bytes(struct kshape shape)
{
    return sizeof(struct ksegment) + shape.k * sizeof(struct wide) +
           shape.mark_words * sizeof(uint64_t);
}

struct ksegment *loclin_ksegment_new(struct loclin_context *me, struct kshape shape)
{
    struct ksegment *segment = memory_alloc(me, segment_bytes(shape));
    if (segment)
        memset(segment, 0, segment_bytes(shape));
    return segment;
}

struct ksegment *loclin_ksegment_offer(struct loclin_context *me, struct kshape shape,
                                       uint64_t value)
{
    struct ksegment *segment = me->local ? me->local : loclin_ksegment_new(me, shape);
    if (segment) {
        segment->slots[0] = (struct wide){value, 1};
        ksegment_mark(segment, shape, me);
    }
    me->local = segment;
    return segment;
}

void loclin_ksegment_free_list(struct loclin_context *me, struct ksegment *first)
{
    for (struct ksegment *next; first; first = next) {
        next = first->next;
        memory_free(me, first);
    }
}

void loclin_ksegment_detach(void *self, struct loclin_context *me)
{
    (void)self;
    memory_free(me, me->local);
}

size_t loclin_ksegment_insert_bytes(const struct loclin_options *options)
{
    return arena_cost(segment_bytes(loclin_kshape(options, LOCLIN_LOCAL)));
}

/* An offer that was never linked, and the first segment of an LLD backend. */
size_t loclin_ksegment_handle_bytes(const struct loclin_options *options)
{
    return 2 * loclin_ksegment_insert_bytes(options);
}
