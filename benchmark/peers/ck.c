/* Concurrency Kit's ck_fifo_mpmc and ck_stack. Nodes come from loclin_alloc. Under `arena` none is
 * ever reused, so the operations run bare; under `reclaim` they run in ck_epoch sections. */
#include <loclin/type.h>

/* Under an analyzer it would default to compiler builtins, which lack the FIFO's wide CAS. */
#define CK_USE_CC_BUILTINS 0
#include <ck_epoch.h>
#include <ck_fifo.h>
#include <ck_stack.h>

#include <errno.h>
#include <stdalign.h>
#include <string.h>

/* Few enough that loclin_free can keep what a poll releases for the next inserts. */
enum { POLL_INTERVAL = 128 };

struct stack_entry {
    ck_stack_entry_t link;
    uint64_t value;
};

/* Under `reclaim`, a block is a ck_epoch_entry_t and then the entry. */
_Static_assert(sizeof(ck_epoch_entry_t) % alignof(ck_fifo_mpmc_entry_t) == 0, "entry is aligned");

struct peer {
    alignas(64) ck_fifo_mpmc_t fifo;
    alignas(64) ck_stack_t stack;
    alignas(64) ck_epoch_t epoch;
    uint32_t record_count;        /* 0 under `arena` */
    ck_epoch_record_t *records[]; /* by handle index; one outlives its handle, with its garbage */
};

static void *new_entry(struct loclin_context *me, bool reclaims, size_t bytes)
{
    if (!reclaims)
        return loclin_alloc(me, bytes);
    ck_epoch_entry_t *block = loclin_alloc(me, sizeof *block + bytes);
    return block ? block + 1 : NULL;
}

static ck_epoch_entry_t *block_of(void *entry)
{
    return (ck_epoch_entry_t *)entry - 1;
}

static void free_expired(struct loclin_context *me, ck_epoch_record_t *record)
{
    ck_stack_t expired = CK_STACK_INITIALIZER;
    ck_epoch_poll_deferred(record, &expired);
    for (ck_stack_entry_t *link; (link = ck_stack_pop_npsc(&expired));)
        loclin_free(me, (char *)link - offsetof(ck_epoch_entry_t, stack_entry));
}

static void begin(ck_epoch_record_t *record)
{
    if (record)
        ck_epoch_begin(record, NULL);
}

static void end(struct loclin_context *me, ck_epoch_record_t *record, void *garbage)
{
    if (!record)
        return;
    ck_epoch_end(record, NULL);
    if (!garbage)
        return;
    ck_epoch_call(record, block_of(garbage), NULL); /* a deferred poll calls no function */
    if (record->n_pending % POLL_INTERVAL == 0)
        free_expired(me, record);
}

static int enqueue(void *self, struct loclin_context *me, uint64_t value)
{
    struct peer *peer = self;
    ck_epoch_record_t *record = me->local;
    ck_fifo_mpmc_entry_t *entry = new_entry(me, record, sizeof *entry);
    if (!entry)
        return ENOMEM;
    begin(record);
    ck_fifo_mpmc_enqueue(&peer->fifo, entry, (void *)value);
    end(me, record, NULL);
    return 0;
}

static struct loclin_result dequeue(void *self, struct loclin_context *me)
{
    struct peer *peer = self;
    ck_epoch_record_t *record = me->local;
    ck_fifo_mpmc_entry_t *garbage = NULL;
    void *value;
    begin(record);
    const bool found = ck_fifo_mpmc_dequeue(&peer->fifo, &value, &garbage);
    end(me, record, garbage);
    return (struct loclin_result){.value = found ? (uint64_t)value : 0};
}

/* No entry comes back while a pop may see it, so the `upmc` calls, with their narrow CAS, serve. */
static int push(void *self, struct loclin_context *me, uint64_t value)
{
    struct peer *peer = self;
    struct stack_entry *entry = new_entry(me, me->local, sizeof *entry);
    if (!entry)
        return ENOMEM;
    entry->value = value;
    ck_stack_push_upmc(&peer->stack, &entry->link);
    return 0;
}

static struct loclin_result pop(void *self, struct loclin_context *me)
{
    struct peer *peer = self;
    ck_epoch_record_t *record = me->local;
    begin(record);
    struct stack_entry *entry = (struct stack_entry *)ck_stack_pop_upmc(&peer->stack);
    const uint64_t value = entry ? entry->value : 0;
    end(me, record, entry);
    return (struct loclin_result){.value = value};
}

static int attach(void *self, struct loclin_context *me)
{
    struct peer *peer = self;
    if (!peer->record_count)
        return 0;
    ck_epoch_record_t **record = &peer->records[me->index];
    if (!*record) {
        *record = loclin_alloc(me, sizeof **record);
        if (!*record)
            return ENOMEM;
        ck_epoch_register(&peer->epoch, *record, NULL);
    }
    me->local = *record;
    return 0;
}

static void *create(const struct loclin_type *type, const struct loclin_options *options,
                    struct loclin_context *me)
{
    (void)type;
    const uint32_t record_count = options->memory == LOCLIN_RECLAIM ? options->max_handles : 0;
    const size_t bytes = sizeof(struct peer) + record_count * sizeof(ck_epoch_record_t *);
    struct peer *peer = loclin_alloc(me, bytes);
    ck_fifo_mpmc_entry_t *stub = peer ? new_entry(me, record_count, sizeof *stub) : NULL;
    if (!stub) {
        loclin_free(me, peer);
        return NULL;
    }
    memset(peer, 0, bytes);
    ck_fifo_mpmc_init(&peer->fifo, stub);
    ck_stack_init(&peer->stack);
    ck_epoch_init(&peer->epoch);
    peer->record_count = record_count;
    return peer;
}

static void destroy(void *self, struct loclin_context *me)
{
    struct peer *peer = self;
    if (!peer->record_count)
        return;
    for (ck_fifo_mpmc_entry_t *next, *entry = peer->fifo.head.pointer; entry; entry = next) {
        next = CK_FIFO_MPMC_NEXT(entry);
        loclin_free(me, block_of(entry));
    }
    for (ck_stack_entry_t *entry; (entry = ck_stack_pop_npsc(&peer->stack));)
        loclin_free(me, block_of(entry));
    /* A poll reads every record, so all polls come first. */
    for (uint32_t i = 0; i < peer->record_count; i++)
        while (peer->records[i] && peer->records[i]->n_pending)
            free_expired(me, peer->records[i]);
    for (uint32_t i = 0; i < peer->record_count; i++)
        loclin_free(me, peer->records[i]);
    loclin_free(me, peer);
}

static size_t fifo_entry_bytes(const struct loclin_options *options)
{
    (void)options;
    return sizeof(ck_fifo_mpmc_entry_t);
}

static size_t stack_entry_bytes(const struct loclin_options *options)
{
    (void)options;
    return sizeof(struct stack_entry);
}

static const struct loclin_type types[] = {
    {
        .name = "ck_fifo",
        .label = "CK FIFO",
        .summary = "Concurrency Kit's ck_fifo_mpmc",
        .spec = LOCLIN_QUEUE,
        .condition = LOCLIN_LINEARIZABLE,
        .progress = LOCLIN_LOCK_FREE,
        .family = LOCLIN_QUEUE_LIKE,
        .insert_bytes = fifo_entry_bytes,
        .create = create,
        .destroy = destroy,
        .attach = attach,
        .insert = enqueue,
        .remove = dequeue,
    },
    {
        .name = "ck_stack",
        .label = "CK stack",
        .summary = "Concurrency Kit's ck_stack",
        .spec = LOCLIN_STACK,
        .condition = LOCLIN_LINEARIZABLE,
        .progress = LOCLIN_LOCK_FREE,
        .family = LOCLIN_STACK_LIKE,
        .insert_bytes = stack_entry_bytes,
        .create = create,
        .destroy = destroy,
        .attach = attach,
        .insert = push,
        .remove = pop,
    },
};

const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION, 2, types};
