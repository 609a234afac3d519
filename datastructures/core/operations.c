/* The public calls on a handle. */
#include "core/handle.h"

#include <errno.h>

int loclin_insert(struct loclin_handle *handle, uint64_t value)
{
    if (unlikely(!value))
        return EINVAL;
    return handle->insert(handle->insert_target, &handle->context, value);
}

static bool deliver(struct loclin_result result, uint64_t *value)
{
    if (unlikely(!result.value))
        return false;
    *value = result.value;
    return true;
}

bool loclin_remove(struct loclin_handle *handle, uint64_t *value)
{
    return deliver(handle->remove(handle->structure, &handle->context), value);
}

bool loclin_type_has_observers(const struct loclin_type *type)
{
    return type->peek && type->size && (!type->backend || loclin_type_has_observers(type->backend));
}

int loclin_peek(struct loclin_handle *handle, uint64_t *value)
{
    const struct loclin_type *type = handle->container->type;
    if (!loclin_type_has_observers(type))
        return ENOTSUP;
    return deliver(type->peek(handle->structure, &handle->context), value) ? 0 : ENOENT;
}

int loclin_size(struct loclin_handle *handle, uint64_t *size)
{
    const struct loclin_type *type = handle->container->type;
    if (!loclin_type_has_observers(type))
        return ENOTSUP;
    *size = type->size(handle->structure, &handle->context);
    return 0;
}

int loclin_local_size(struct loclin_handle *handle, uint64_t *size)
{
    const struct loclin_type *type = handle->container->type;
    if (!type->local_size || !loclin_type_has_observers(type))
        return loclin_size(handle, size);
    *size = type->local_size(handle->structure, &handle->context);
    return 0;
}
