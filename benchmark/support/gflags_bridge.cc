#include "support/gflags_bridge.h"

#include <gflags/gflags.h>

#include <deque>
#include <string>

namespace
{

// gflags keeps pointers to a flag's storage, and a deque never moves its elements.
template <typename Value> Value *storage()
{
    static std::deque<Value> values;
    return &values.emplace_back();
}

template <typename Value> void define(const char *name)
{
    gflags::FlagRegisterer(name, "", __FILE__, storage<Value>(), storage<Value>());
}

} // namespace

void gflags_define(const char *name, bool is_switch)
{
    is_switch ? define<bool>(name) : define<std::string>(name);
}

void gflags_parse(int argc, char **argv)
{
    gflags::ParseCommandLineNonHelpFlags(&argc, &argv, false);
}

const char *gflags_value(const char *name)
{
    gflags::CommandLineFlagInfo flag = gflags::GetCommandLineFlagInfoOrDie(name);
    return flag.is_default ? nullptr : storage<std::string>()->assign(flag.current_value).c_str();
}
