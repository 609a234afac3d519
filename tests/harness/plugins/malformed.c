/* A plug-in with the one flaw that -DFLAW_... selects. Its operations are never called. */
#include <loclin/type.h>

#include <stdlib.h>

static void *create(const struct loclin_type *type, const struct loclin_options *options,
                    struct loclin_context *me)
{
    (void)type, (void)options, (void)me;
    abort();
}

static void destroy(void *self, struct loclin_context *me)
{
    (void)self, (void)me;
    abort();
}

static int insert(void *self, struct loclin_context *me, uint64_t value)
{
    (void)self, (void)me, (void)value;
    abort();
}

#ifndef FLAW_no_remove
static struct loclin_result take(void *self, struct loclin_context *me)
{
    (void)self, (void)me;
    abort();
}
#endif

static const struct loclin_type type = {
#if defined(FLAW_clashing_name)
    .name = "ms",
#elif defined(FLAW_bad_name)
    .name = "My Queue",
#else
    .name = "malformed",
#endif
    .label = "malformed",
    .summary = "unfit to load",
    .create = create,
    .destroy = destroy,
    .insert = insert,
#ifndef FLAW_no_remove
    .remove = take,
#endif
};

#if defined(FLAW_old_version)
const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION - 1, 1, &type};
#elif defined(FLAW_no_symbol)
const struct loclin_plugin misnamed_plugin = {LOCLIN_PLUGIN_VERSION, 1, &type};
#elif defined(FLAW_no_types)
const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION, 0, &type};
#else
const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION, 1, &type};
#endif
