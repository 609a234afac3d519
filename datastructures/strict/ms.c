/* Michael-Scott queue (PODC 1996): a linked list whose head is a dummy node.
 * Linearizable and lock-free. Any handle may enqueue or dequeue.
 *
 * Nodes are numbered in the order of the list. The head's number counts the dequeues, which makes
 * it the state for LL+D, and the size is a difference of numbers. */
#include "core/memory.h"

#include <errno.h>

enum { HEAD_HAZARD, NEXT_HAZARD, TAIL_HAZARD };

struct node {
    _Atomic(struct node *) next;
    uint64_t value;
    uint64_t number;
};

struct queue {
    alignas(CACHE_LINE) _Atomic(struct node *) head;
    alignas(CACHE_LINE) _Atomic(struct node *) tail; /* the last node or the one before it */
};

static struct node *new_node(struct loclin_context *me, uint64_t value)
{
    struct node *node = memory_alloc(me, sizeof *node);
    if (node) {
        atomic_init(&node->next, NULL);
        node->value = value;
        node->number = 0;
    }
    return node;
}

static int enqueue(void *self, struct loclin_context *me, uint64_t value)
{
    struct queue *queue = self;
    struct node *node = new_node(me, value);
    if (!node)
        return ENOMEM;
    for (;;) {
        struct node *tail = memory_protect(me, TAIL_HAZARD, &queue->tail);
        struct node *next = atomic_load(&tail->next);
        node->number = tail->number + 1;
        /* Linearization point. */
        const bool linked = !next && atomic_compare_exchange_strong(&tail->next, &next, node);
        atomic_compare_exchange_strong(&queue->tail, &tail, linked ? node : next);
        if (linked)
            return 0;
    }
}

/* Protects the head and returns its successor, also protected, or NULL if the queue is empty. */
static inline struct node *front(struct queue *queue, struct loclin_context *me, struct node **head)
{
    for (;;) {
        *head = memory_protect(me, HEAD_HAZARD, &queue->head);
        /* Linearization point of "empty": a node without a successor is still the head. */
        struct node *next = atomic_load(&(*head)->next);
        if (!next)
            return NULL;
        /* A link never changes, so only the head tells whether `next` is still in the list. */
        hazard_holds(me, NEXT_HAZARD, next);
        if (atomic_load(&queue->head) == *head)
            return next;
    }
}

static struct loclin_result dequeue(void *self, struct loclin_context *me)
{
    struct queue *queue = self;
    for (;;) {
        struct node *head;
        struct node *next = front(queue, me, &head);
        if (!next)
            return (struct loclin_result){.state = head->number};
        struct node *tail = atomic_load(&queue->tail);
        if (tail == head) /* it must not be left on a retired node */
            atomic_compare_exchange_strong(&queue->tail, &tail, next);
        /* Linearization point. */
        if (atomic_compare_exchange_strong(&queue->head, &head, next)) {
            memory_retire(me, head);
            return (struct loclin_result){.value = next->value};
        }
    }
}

static struct loclin_result peek(void *self, struct loclin_context *me)
{
    struct node *head;
    const struct node *next = front(self, me, &head);
    return (struct loclin_result){next ? next->value : 0, head->number};
}

static uint64_t size(void *self, struct loclin_context *me)
{
    struct queue *queue = self;
    for (;;) {
        const struct node *head = memory_protect(me, HEAD_HAZARD, &queue->head);
        struct node *tail = memory_protect(me, TAIL_HAZARD, &queue->tail);
        /* Exact for some moment since the tail was read, provided that the head stood still. */
        const uint64_t enqueued = tail->number + (atomic_load(&tail->next) != NULL);
        if (atomic_load(&queue->head) == head)
            return enqueued - head->number;
    }
}

static void *create(const struct loclin_type *type, const struct loclin_options *options,
                    struct loclin_context *me)
{
    (void)type, (void)options;
    struct queue *queue = memory_alloc(me, sizeof *queue);
    struct node *dummy = queue ? new_node(me, 0) : NULL;
    if (!dummy) {
        memory_free(me, queue);
        return NULL;
    }
    atomic_init(&queue->head, dummy);
    atomic_init(&queue->tail, dummy);
    return queue;
}

static void destroy(void *self, struct loclin_context *me)
{
    struct queue *queue = self;
    for (struct node *next, *node = queue->head; node; node = next) {
        next = node->next;
        memory_free(me, node);
    }
    memory_free(me, queue);
}

static size_t insert_bytes(const struct loclin_options *options)
{
    (void)options;
    return arena_cost(sizeof(struct node));
}

const struct loclin_type loclin_ms = {
    .name = "ms",
    .label = "MS",
    .summary = "Michael-Scott queue",
    .spec = LOCLIN_QUEUE,
    .condition = LOCLIN_LINEARIZABLE,
    .progress = LOCLIN_LOCK_FREE,
    .family = LOCLIN_QUEUE_LIKE,
    .traits = LOCLIN_STATEFUL,
    .insert_bytes = insert_bytes,
    .create = create,
    .destroy = destroy,
    .insert = enqueue,
    .remove = dequeue,
    .peek = peek,
    .size = size,
};
