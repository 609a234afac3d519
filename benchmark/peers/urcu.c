/* liburcu's wfcqueue and lfstack, inlined. Nodes come from loclin_alloc. */
#include <loclin/type.h>

#define _LGPL_SOURCE
#include <urcu/lfstack.h>
#include <urcu/wfcqueue.h>

#include <errno.h>
#include <sched.h>
#include <stdalign.h>

struct node {
    union {
        struct cds_wfcq_node in_queue;
        struct cds_lfs_node in_stack;
    };
    uint64_t value;
};

struct peer {
    alignas(64) struct cds_wfcq_head head;
    alignas(64) struct cds_wfcq_tail tail;
    alignas(64) struct cds_lfs_stack stack;
    alignas(64) bool reclaims;
};

static struct loclin_result take(const struct peer *peer, struct loclin_context *me,
                                 struct node *node)
{
    if (!node)
        return (struct loclin_result){0};
    const uint64_t value = node->value;
    if (peer->reclaims)
        loclin_free(me, node);
    return (struct loclin_result){.value = value};
}

static int enqueue(void *self, struct loclin_context *me, uint64_t value)
{
    struct peer *peer = self;
    struct node *node = loclin_alloc(me, sizeof *node);
    if (!node)
        return ENOMEM;
    node->value = value;
    cds_wfcq_node_init(&node->in_queue);
    cds_wfcq_enqueue(&peer->head, &peer->tail, &node->in_queue);
    return 0;
}

/* Dequeuers must exclude each other. The blocking call would sleep for 10 ms when it meets an
 * enqueue halfway; yielding is faster. */
static struct loclin_result dequeue(void *self, struct loclin_context *me)
{
    struct peer *peer = self;
    if (cds_wfcq_empty(&peer->head, &peer->tail))
        return (struct loclin_result){0};
    struct cds_wfcq_node *link;
    cds_wfcq_dequeue_lock(&peer->head, &peer->tail);
    while ((link = __cds_wfcq_dequeue_nonblocking(&peer->head, &peer->tail)) == CDS_WFCQ_WOULDBLOCK)
        sched_yield();
    cds_wfcq_dequeue_unlock(&peer->head, &peer->tail);
    return take(peer, me, (struct node *)link);
}

static int push(void *self, struct loclin_context *me, uint64_t value)
{
    struct peer *peer = self;
    struct node *node = loclin_alloc(me, sizeof *node);
    if (!node)
        return ENOMEM;
    node->value = value;
    cds_lfs_push(&peer->stack, &node->in_stack);
    return 0;
}

/* Pops need the stack's mutex only where nodes are reused. */
static struct loclin_result pop(void *self, struct loclin_context *me)
{
    struct peer *peer = self;
    struct cds_lfs_node *link = NULL;
    if (!peer->reclaims)
        link = __cds_lfs_pop(&peer->stack);
    else if (!cds_lfs_empty(&peer->stack))
        link = cds_lfs_pop_blocking(&peer->stack);
    return take(peer, me, (struct node *)link);
}

static void *create(const struct loclin_type *type, const struct loclin_options *options,
                    struct loclin_context *me)
{
    (void)type;
    struct peer *peer = loclin_alloc(me, sizeof *peer);
    if (peer) {
        cds_wfcq_init(&peer->head, &peer->tail);
        cds_lfs_init(&peer->stack);
        peer->reclaims = options->memory == LOCLIN_RECLAIM;
    }
    return peer;
}

static void destroy(void *self, struct loclin_context *me)
{
    struct peer *peer = self;
    while (dequeue(peer, me).value || pop(peer, me).value)
        continue;
    cds_wfcq_destroy(&peer->head, &peer->tail);
    cds_lfs_destroy(&peer->stack);
    loclin_free(me, peer);
}

static size_t node_bytes(const struct loclin_options *options)
{
    (void)options;
    return sizeof(struct node);
}

static const struct loclin_type types[] = {
    {
        .name = "urcu_wfcqueue",
        .label = "liburcu wfcqueue",
        .summary = "liburcu's queue with wait-free enqueue and locked dequeue",
        .spec = LOCLIN_QUEUE,
        .condition = LOCLIN_LINEARIZABLE,
        .progress = LOCLIN_BLOCKING,
        .family = LOCLIN_QUEUE_LIKE,
        .insert_bytes = node_bytes,
        .create = create,
        .destroy = destroy,
        .insert = enqueue,
        .remove = dequeue,
    },
    {
        .name = "urcu_lfstack",
        .label = "liburcu lfstack",
        .summary = "liburcu's stack; pops take a lock under reclaim only",
        .spec = LOCLIN_STACK,
        .condition = LOCLIN_LINEARIZABLE,
        .progress = LOCLIN_BLOCKING,
        .family = LOCLIN_STACK_LIKE,
        .insert_bytes = node_bytes,
        .create = create,
        .destroy = destroy,
        .insert = push,
        .remove = pop,
    },
};

const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION, 2, types};
