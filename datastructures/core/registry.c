/* The built-in structures, in the order that lists show them. */
#include "local/lld.h"

extern const struct loclin_type loclin_ms, loclin_lcrq, loclin_lock_queue, loclin_treiber,
    loclin_lock_stack;
extern const struct loclin_type loclin_ll_queue, loclin_ll_stack;

static const struct loclin_type *const types[] = {
    &loclin_ms,
    &loclin_lcrq,
    &loclin_lock_queue,
    &loclin_treiber,
    &loclin_lock_stack,
    LLD(ms, "MS", QUEUE, 0),
    LLD(lcrq, "LCRQ", QUEUE, 0),
    LLD(treiber, "Treiber", STACK, 0),
    LLPD(ms, "MS", QUEUE),
    LLPD(treiber, "Treiber", STACK),
    &loclin_ll_queue,
    &loclin_ll_stack,
};

const struct loclin_type *loclin_type_at(size_t index)
{
    return index < sizeof types / sizeof *types ? types[index] : NULL;
}

/* Not strcasecmp, whose idea of 'I' depends on the locale. */
static bool same_name(const char *lower, const char *typed)
{
    for (; *lower; lower++, typed++)
        if (*lower != (*typed >= 'A' && *typed <= 'Z' ? *typed - 'A' + 'a' : *typed))
            return false;
    return !*typed;
}

const struct loclin_type *loclin_type_find(const char *name)
{
    const struct loclin_type *type = NULL;
    for (size_t i = 0; name && (type = loclin_type_at(i)); i++)
        if (same_name(type->name, name))
            break;
    return type;
}
