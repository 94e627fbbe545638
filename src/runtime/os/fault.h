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

// Closed blocks that have been opened for one call or one instruction.
struct opened_blocks {
  size_t count;
  struct opened_block {
    uintptr_t start;
    uint32_t tag;
  } blocks[4];
};

// See entry/step.h.
struct step {
  bool is_running, is_whole;  // the copy is known to have all of the instruction
  uintptr_t pc;
  size_t length;
  struct opened_blocks opened;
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
  // How often an instruction has been tried again, because another thread may just have opened its block.
  uintptr_t retried_at;
  unsigned retries;
  struct step step;
};

const char *signal_name(int signal);
// Unblocks SIGSEGV and SIGBUS in this thread.
void allow_fault_signals(void);
