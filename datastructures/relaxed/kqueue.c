#include "relaxed/kqueue.h"

#include <errno.h>

int loclin_kqueue_append(struct kqueue *queue, struct loclin_context *me, struct ksegment *tail,
                         uint64_t value)
{
    struct ksegment *segment = loclin_ksegment_offer(me, queue->shape, value);
    if (!segment)
        return ENOMEM;
    segment->number = tail->number + 1;
    struct ksegment *none = NULL;
    /* Linearization point. */
    if (!atomic_compare_exchange_strong(&tail->next, &none, segment))
        return EAGAIN;
    me->local = NULL;
    atomic_compare_exchange_strong(&queue->tail, &tail, segment);
    return 0;
}

void loclin_kqueue_advance_head(struct kqueue *queue, struct loclin_context *me, struct kend head)
{
    struct ksegment *next = atomic_load(&head.segment->next);
    struct ksegment *tail = atomic_load(&queue->tail);
    if (tail == head.segment) /* it must not be left on a retired segment */
        atomic_compare_exchange_strong(&queue->tail, &tail, next);
    if (kend_move(&queue->head, head, next))
        memory_retire(me, head.segment);
}

void *loclin_kqueue_create(const struct loclin_type *type, const struct loclin_options *options,
                           struct loclin_context *me)
{
    const struct kshape shape = loclin_kshape(options, type->condition);
    struct kqueue *queue = memory_alloc(me, sizeof *queue);
    struct ksegment *first = queue ? loclin_ksegment_new(me, shape) : NULL;
    if (!first) {
        memory_free(me, queue);
        return NULL;
    }
    *queue = (struct kqueue){.shape = shape, .head.low = (uint64_t)first, .tail = first};
    return queue;
}

void loclin_kqueue_destroy(void *self, struct loclin_context *me)
{
    struct kqueue *queue = self;
    loclin_ksegment_free_list(me, (struct ksegment *)atomic_load(&queue->head.low));
    memory_free(me, queue);
}
