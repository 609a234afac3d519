/* The least that a queue with one backend a producer can do: a prefaulted flat array each, a plain
 * store to insert, one CAS to remove. No slot is reused, so it is a measure and not a container: a
 * handle can insert about arena_bytes / 8 values in all, under either policy. */
#include <loclin/type.h>

#include <errno.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <string.h>

typedef _Atomic uint64_t slot; /* 0 until it is filled */

/* One a handle. Only lanes that were inserted into are in the list. */
struct lane {
    /* The owner's. */
    alignas(64) slot *tail;
    slot *end;          /* equal to `tail` until the first insert, which so takes the slow path */
    struct lane *first; /* to remove from: a producer's own, or else the last that had a value */
    size_t capacity;
    alignas(64) char gap; /* processors prefetch lines in pairs */

    alignas(64) _Atomic(slot *) head;
    struct lane *older;
    alignas(64) slot slots[]; /* `capacity`, and one that stays 0 */
};

struct yardstick {
    alignas(64) _Atomic(struct lane *) newest;
    size_t capacity;
};

static bool has_joined(const struct lane *lane)
{
    return lane->end != lane->slots;
}

static int append(struct lane *lane, uint64_t value)
{
    /* Linearization point. Pairs with the acquire in take. */
    atomic_store_explicit(lane->tail++, value, memory_order_release);
    return 0;
}

static __attribute__((noinline)) int join(struct yardstick *yardstick, struct lane *lane,
                                          uint64_t value)
{
    if (has_joined(lane) || !lane->capacity)
        return ENOMEM;
    lane->end = lane->slots + lane->capacity;
    lane->first = lane;
    lane->older = atomic_load(&yardstick->newest);
    while (!atomic_compare_exchange_weak(&yardstick->newest, &lane->older, lane))
        continue;
    return append(lane, value);
}

static int insert(void *self, struct loclin_context *me, uint64_t value)
{
    struct lane *lane = me->local;
    return lane->tail == lane->end ? join(self, lane, value) : append(lane, value);
}

static inline uint64_t take(struct lane *lane)
{
    slot *head = atomic_load(&lane->head);
    for (;;) {
        const uint64_t value = atomic_load_explicit(head, memory_order_acquire);
        if (!value || atomic_compare_exchange_weak(&lane->head, &head, head + 1))
            return value;
    }
}

static __attribute__((noinline)) struct loclin_result scan(struct yardstick *yardstick,
                                                           struct lane *mine)
{
    for (struct lane *lane = atomic_load(&yardstick->newest); lane; lane = lane->older) {
        const uint64_t value = lane == mine->first ? 0 : take(lane);
        if (value) {
            mine->first = has_joined(mine) ? mine : lane;
            return (struct loclin_result){.value = value};
        }
    }
    return (struct loclin_result){0};
}

static struct loclin_result remove_value(void *self, struct loclin_context *me)
{
    struct lane *mine = me->local;
    const uint64_t value = take(mine->first);
    return value ? (struct loclin_result){.value = value} : scan(self, mine);
}

static struct lane *new_lane(struct loclin_context *me, size_t capacity)
{
    const size_t bytes = sizeof(struct lane) + (capacity + 1) * sizeof(slot);
    struct lane *lane = loclin_alloc(me, bytes);
    if (!lane)
        return NULL;
    memset(lane, 0, bytes); /* which prefaults it too */
    lane->tail = lane->end = lane->slots;
    atomic_init(&lane->head, lane->slots);
    lane->first = lane;
    lane->capacity = capacity;
    return lane;
}

/* A handle whose arena has no room for an array can still remove. */
static int attach(void *self, struct loclin_context *me)
{
    const struct yardstick *yardstick = self;
    struct lane *lane = new_lane(me, yardstick->capacity);
    me->local = lane ? lane : new_lane(me, 0);
    return me->local ? 0 : ENOMEM;
}

static void detach(void *self, struct loclin_context *me)
{
    (void)self;
    if (!has_joined(me->local))
        loclin_free(me, me->local);
}

static void *create(const struct loclin_type *type, const struct loclin_options *options,
                    struct loclin_context *me)
{
    (void)type;
    const size_t overhead = 2 * sizeof(struct lane); /* with the last slot and alignment */
    const size_t room = options->arena_bytes > overhead ? options->arena_bytes - overhead : 0;
    struct yardstick *yardstick = loclin_alloc(me, sizeof *yardstick);
    if (yardstick)
        *yardstick = (struct yardstick){.capacity = room / sizeof(slot)};
    return yardstick;
}

static void destroy(void *self, struct loclin_context *me)
{
    struct yardstick *yardstick = self;
    for (struct lane *older, *lane = yardstick->newest; lane; lane = older) {
        older = lane->older;
        loclin_free(me, lane);
    }
    loclin_free(me, yardstick);
}

static size_t insert_bytes(const struct loclin_options *options)
{
    (void)options;
    return sizeof(slot);
}

static const struct loclin_type yardstick = {
    .name = "yardstick",
    .label = "yardstick",
    .summary = "a prefaulted flat array a producer, never reused",
    .spec = LOCLIN_QUEUE,
    .condition = LOCLIN_LOCAL,
    .progress = LOCLIN_LOCK_FREE,
    .family = LOCLIN_QUEUE_LIKE,
    .insert_bytes = insert_bytes,
    .create = create,
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .insert = insert,
    .remove = remove_value,
};

const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION, 1, &yardstick};
