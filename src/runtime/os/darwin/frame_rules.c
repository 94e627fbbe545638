// Apple's code keeps frame pointers, except in functions that call nothing. Those are where faults
// happen (objc_msgSend, objc_release, strlen), and their callers are the lines to show.
#include <mach-o/compact_unwind_encoding.h>

#include "compact_unwind.h"
#include "darwin.h"

static uint32_t encoding_at(uintptr_t pc) {
  struct module module;
  return os_module_at(pc, &module) ? compact_encoding_at(unwind_info_of(&module), (uint32_t)(pc - module.start)) : 0;
}

#if defined(__x86_64__)

// The frame pointer is optional here, so it is followed with care.
struct frame_rule os_frame_rule(uintptr_t pc) {
  uint32_t encoding = encoding_at(pc);
  if ((encoding & UNWIND_X86_64_MODE_MASK) != UNWIND_X86_64_MODE_STACK_IMMD)
    return (struct frame_rule){FRAME_GUESSED, 2, 1, 2};
  return (struct frame_rule){FRAME_FROM_SP, (encoding & UNWIND_X86_64_FRAMELESS_STACK_SIZE) >> 16, 1, 0};
}

#else

// A caller is asked about by the last byte of its call. Code with no entry is assembly, and mostly calls nothing.
struct frame_rule os_frame_rule(uintptr_t pc) {
  bool is_caller = pc % 4 != 0;
  uint32_t encoding = is_caller ? UNWIND_ARM64_MODE_FRAME : encoding_at(pc), mode = encoding & UNWIND_ARM64_MODE_MASK;
  if (mode != 0 && mode != UNWIND_ARM64_MODE_FRAMELESS) return (struct frame_rule){FRAME_FROM_FP, 2, 1, 2};
  return (struct frame_rule){FRAME_FROM_SP, ((encoding & UNWIND_ARM64_FRAMELESS_STACK_SIZE_MASK) >> 12) * 2, 0, 0};
}

#endif

// The linker gives neighbours with the same rule one entry.
uintptr_t os_function_start(uintptr_t pc) {
  (void)pc;
  return 0;
}
