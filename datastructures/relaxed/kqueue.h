/* A Michael-Scott list of numbered segments: what k-FIFO and the segment queue have in common. */
#ifndef LOCLIN_RELAXED_KQUEUE_H
#define LOCLIN_RELAXED_KQUEUE_H

#include "relaxed/ksegment.h"

enum { KQUEUE_HEAD_HAZARD, KQUEUE_TAIL_HAZARD };

struct kqueue {
    struct kshape shape;
    alignas(CACHE_LINE) struct wide head;
    alignas(CACHE_LINE) _Atomic(struct ksegment *) tail; /* the last segment or the one before it */
};

void *loclin_kqueue_create(const struct loclin_type *type, const struct loclin_options *options,
                           struct loclin_context *me);
void loclin_kqueue_destroy(void *self, struct loclin_context *me);

#define KQUEUE_TYPE                                                                    \
    .spec = LOCLIN_QUEUE, .family = LOCLIN_QUEUE_LIKE, .create = loclin_kqueue_create, \
    .destroy = loclin_kqueue_destroy, KSEGMENT_TYPE

/* Tries to put a segment that holds `value` after `tail`. Returns 0, ENOMEM, or EAGAIN if another
 * insert was first. */
int loclin_kqueue_append(struct kqueue *queue, struct loclin_context *me, struct ksegment *tail,
                         uint64_t value);

/* Unlinks the head, which must have a successor, unless it has changed. */
void loclin_kqueue_advance_head(struct kqueue *queue, struct loclin_context *me, struct kend head);

static inline struct kend kqueue_head(struct kqueue *queue, struct loclin_context *me)
{
    return kend_protect(&queue->head, me, KQUEUE_HEAD_HAZARD);
}

/* Protects and returns a segment that was the last one at some time during the call. */
static inline struct ksegment *kqueue_tail(struct kqueue *queue, struct loclin_context *me)
{
    for (;;) {
        struct ksegment *tail = atomic_load(&queue->tail);
        if (!hazard_holds(me, KQUEUE_TAIL_HAZARD, tail))
            continue;
        struct ksegment *next = atomic_load(&tail->next);
        if (!next)
            return tail;
        atomic_compare_exchange_strong(&queue->tail, &tail, next);
    }
}

#endif
