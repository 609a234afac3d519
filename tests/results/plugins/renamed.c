/* The Treiber stack under a name that gives no hint of its family, and a label that is awkward for
 * gnuplot, HTML and spreadsheets. */
#include <loclin/type.h>

static struct loclin_type type;

__attribute__((constructor)) static void describe(void)
{
    type = *loclin_type_find("treiber");
    type.name = "mine";
    type.label = "=My_<own>";
}

const struct loclin_plugin loclin_plugin = {LOCLIN_PLUGIN_VERSION, 1, &type};
