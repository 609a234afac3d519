/* The public calls on a handle. */
#include "core/handle.h"

/* Emits the exported copies of the header's inline functions. */
// NOLINTBEGIN(readability-redundant-declaration)
extern inline int loclin_insert(struct loclin_handle *handle, uint64_t value);
extern inline bool loclin_remove(struct loclin_handle *handle, uint64_t *value);
// NOLINTEND(readability-redundant-declaration)

bool loclin_type_has_observers(const struct loclin_type *type)
{
    return type->peek && type->size && (!type->backend || loclin_type_has_observers(type->backend));
}

int loclin_peek(struct loclin_handle *handle, uint64_t *value)
{
    const struct loclin_type *type = handle->container->type;
    if (!loclin_type_has_observers(type))
        return ENOTSUP;
    const uint64_t next = type->peek(handle->dispatch.self, &handle->context).value;
    if (!next)
        return ENOENT;
    *value = next;
    return 0;
}

int loclin_size(struct loclin_handle *handle, uint64_t *size)
{
    const struct loclin_type *type = handle->container->type;
    if (!loclin_type_has_observers(type))
        return ENOTSUP;
    *size = type->size(handle->dispatch.self, &handle->context);
    return 0;
}

int loclin_local_size(struct loclin_handle *handle, uint64_t *size)
{
    const struct loclin_type *type = handle->container->type;
    if (!type->local_size || !loclin_type_has_observers(type))
        return loclin_size(handle, size);
    *size = type->local_size(handle->dispatch.self, &handle->context);
    return 0;
}
