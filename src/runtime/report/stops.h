// Stops for the debugger at each finding.
#pragma once

#include "../os/base.h"

// One thread at a time records a finding and stops for it, so the debugger can tell which stop is which.
void take_turn_to_stop(void);
void end_turn_to_stop(void);

// Tells lldb-zombie that this thread's next SIGTRAP is a finding. Gives the stop's number, or 0
// if no debugger of ours is there to take it.
uint32_t announce_stop(void);

// Stops for the debugger, even if the program has blocked SIGTRAP, and ends the turn.
void stop_here(void);

// Whether the program is to go on after a finding, at which it stopped unless `stop` is 0.
bool may_go_on(uint32_t stop);

// A debugger on another machine shares no page and no folder. It breaks here, and reads the report from memory.
EXPORT void lldb_zombie_debugger_report(const char *lines, size_t length);
