#include "../os/hooks.h"

#include "../objects/swift/async_stacks.h"
#include "../report/findings.h"
#include "../traps/pressure.h"
#include "start.h"

const struct hooks hooks = {
    .set_up = set_up_runtime,
    .found_damage = report_damage,
    .memory_is_short = give_everything_back,
    .cut_at_async_frame = cut_at_async_frame,
    .add_async_callers = add_async_callers,
};
