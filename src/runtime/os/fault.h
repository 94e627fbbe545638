// A signal of a crash, as it was read from the system.
#pragma once

#include "os.h"

struct fault {
  int signal, code;
  bool sent, has_address, stack_overflow, handled;
  uintptr_t address;
  uint64_t target;  // of a call through memory, if it looks like a fill
  struct machine_state machine;
};

// What a thread remembers from one signal to the next.
struct fault_memory {
  // It has stopped for the debugger at this instruction, and will get the signal again when it goes on.
  uintptr_t stopped_at;
  uint32_t stop;
  // A finding is ending the program, so a signal that is sent, or raised here again, is not another.
  bool ending;
  uintptr_t ending_at;
  // The last fault that was recorded led to no block.
  bool is_plain_crash;
  // The last fault given to the program's handler, and where that handler's stack begins while it runs.
  struct fault passed_on;
  uintptr_t handler_stack;
};

const char *signal_name(int signal);
// Unblocks SIGSEGV and SIGBUS in this thread.
void allow_fault_signals(void);
