/* A sequential queue or stack. The caller provides exclusion, and allocates and frees the nodes,
 * so that it can do so outside its critical section. */
#ifndef LOCLIN_STRICT_LIST_H
#define LOCLIN_STRICT_LIST_H

#include "core/memory.h"

struct list_node {
    struct list_node *next;
    uint64_t value;
};

/* All zeros is empty. Removal is from the front. */
struct list {
    struct list_node *front;
    struct list_node *back; /* meaningful while a queue is not empty */
    uint64_t inserted, removed;
};

static inline struct list_node *list_node_new(struct loclin_context *me, uint64_t value)
{
    struct list_node *node = memory_alloc(me, sizeof *node);
    if (node)
        *node = (struct list_node){.value = value};
    return node;
}

static inline void list_insert(struct list *list, struct list_node *node, enum loclin_spec spec)
{
    if (spec == LOCLIN_STACK) {
        node->next = list->front;
        list->front = node;
    } else {
        *(list->front ? &list->back->next : &list->front) = node;
        list->back = node;
    }
    list->inserted++;
}

static inline struct list_node *list_remove(struct list *list)
{
    struct list_node *node = list->front;
    if (node) {
        list->front = node->next;
        list->removed++;
    }
    return node;
}

/* Frees a removed node and returns its value; 0 for NULL. */
static inline uint64_t list_node_consume(struct loclin_context *me, struct list_node *node)
{
    const uint64_t value = node ? node->value : 0;
    memory_free(me, node);
    return value;
}

static inline void list_clear(struct list *list, struct loclin_context *me)
{
    while (list->front)
        memory_free(me, list_remove(list));
}

static inline size_t list_insert_bytes(const struct loclin_options *options)
{
    (void)options;
    return arena_cost(sizeof(struct list_node));
}

#endif
