/* Treiber stack (Treiber 1986): a linked list behind one CAS.
 * Linearizable and lock-free. Any handle may push or pop.
 *
 * The list ends in an odd number instead of NULL. A push onto the empty stack raises it, so it is
 * the state for LL+D. The CAS is wide only to carry the size; hazards rule out ABA. */
#include "core/memory.h"

#include <errno.h>

struct node {
    uint64_t below; /* a link: a node, or the odd end */
    uint64_t value;
};

struct stack {
    alignas(CACHE_LINE) struct wide top; /* a link, and the size */
};

static struct node *node_at(uint64_t link)
{
    return link & 1 ? NULL : (struct node *)link;
}

static uint64_t size(void *self, struct loclin_context *me)
{
    (void)me;
    struct stack *stack = self;
    return atomic_load_explicit(&stack->top.high, memory_order_relaxed);
}

static int push(void *self, struct loclin_context *me, uint64_t value)
{
    struct stack *stack = self;
    struct node *node = memory_alloc(me, sizeof *node);
    if (!node)
        return ENOMEM;
    node->value = value;
    for (;; loclin_pause()) {
        const uint64_t top = atomic_load_explicit(&stack->top.low, memory_order_relaxed);
        const uint64_t count = size(stack, me);
        node->below = node_at(top) ? top : top + 2;
        /* Linearization point. Publishes the node to the load in protect_top. */
        if (wide_cas(&stack->top, top, count, (uint64_t)node, count + 1))
            return 0;
    }
}

static inline uint64_t protect_top(struct stack *stack, struct loclin_context *me)
{
    uint64_t top;
    do
        top = atomic_load(&stack->top.low);
    while (!hazard_holds(me, 0, node_at(top)));
    return top;
}

static struct loclin_result pop(void *self, struct loclin_context *me)
{
    struct stack *stack = self;
    for (;; loclin_pause()) {
        const uint64_t top = protect_top(stack, me); /* linearization point of "empty" */
        struct node *node = node_at(top);
        if (!node)
            return (struct loclin_result){.state = top};
        const uint64_t count = size(stack, me);
        /* Linearization point. */
        if (wide_cas(&stack->top, top, count, node->below, count - 1)) {
            const uint64_t value = node->value;
            memory_retire(me, node);
            return (struct loclin_result){.value = value};
        }
    }
}

static struct loclin_result peek(void *self, struct loclin_context *me)
{
    const uint64_t top = protect_top(self, me);
    return (struct loclin_result){node_at(top) ? node_at(top)->value : 0, top};
}

static void *create(const struct loclin_type *type, const struct loclin_options *options,
                    struct loclin_context *me)
{
    (void)type, (void)options;
    struct stack *stack = memory_alloc(me, sizeof *stack);
    if (stack)
        *stack = (struct stack){.top.low = 1};
    return stack;
}

static void destroy(void *self, struct loclin_context *me)
{
    struct stack *stack = self;
    for (struct node *below, *node = node_at(stack->top.low); node; node = below) {
        below = node_at(node->below);
        memory_free(me, node);
    }
    memory_free(me, stack);
}

static size_t insert_bytes(const struct loclin_options *options)
{
    (void)options;
    return arena_cost(sizeof(struct node));
}

const struct loclin_type loclin_treiber = {
    .name = "treiber",
    .label = "Treiber",
    .summary = "Treiber stack",
    .spec = LOCLIN_STACK,
    .condition = LOCLIN_LINEARIZABLE,
    .progress = LOCLIN_LOCK_FREE,
    .family = LOCLIN_STACK_LIKE,
    .traits = LOCLIN_STATEFUL,
    .insert_bytes = insert_bytes,
    .create = create,
    .destroy = destroy,
    .insert = push,
    .remove = pop,
    .peek = peek,
    .size = size,
};
