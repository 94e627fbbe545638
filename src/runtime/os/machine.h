// All that differs between processors, apart from the zombie trap's entry in zombie_trap.c.
#pragma once

#include "os.h"

#if defined(__x86_64__)

#define MACHINE_NAME "x86_64"
enum { LONGEST_INSTRUCTION = 15, RED_ZONE_SIZE = 128 };
static const char *const register_names[] = {"rax", "rbx", "rcx", "rdx", "rsi", "rdi", "rbp", "rsp", "r8",
                                             "r9",  "r10", "r11", "r12", "r13", "r14", "r15", "rip"};

FAST struct frame this_frame(void) {
  struct frame frame = {.fp = (uintptr_t)__builtin_frame_address(0)};
  __asm__ volatile("lea 0(%%rip), %0\n mov %%rsp, %1" : "=r"(frame.pc), "=r"(frame.sp));
  return frame;
}

FAST uintptr_t plain_code_address(uintptr_t address) { return address; }

// The rule at a function's first instruction.
static const struct frame_rule just_called = {FRAME_FROM_SP, 1, 1, 0};

FAST void spin_pause(void) { __builtin_ia32_pause(); }

#elif defined(__aarch64__)

#define MACHINE_NAME "arm64"
enum { LONGEST_INSTRUCTION = 4, RED_ZONE_SIZE = 0 };
static const char *const register_names[] = {"x0",  "x1",  "x2",  "x3",  "x4",  "x5",  "x6",  "x7",  "x8",
                                             "x9",  "x10", "x11", "x12", "x13", "x14", "x15", "x16", "x17",
                                             "x18", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26",
                                             "x27", "x28", "fp",  "lr",  "sp",  "pc"};

FAST struct frame this_frame(void) {
  struct frame frame = {.fp = (uintptr_t)__builtin_frame_address(0)};
  __asm__ volatile("adr %0, 1f\n1: mov %1, sp" : "=r"(frame.pc), "=r"(frame.sp));
  return frame;
}

// Takes off a pointer-authentication signature. The instruction does nothing on processors with none.
FAST uintptr_t plain_code_address(uintptr_t address) {
  register uintptr_t link __asm__("x30") = address;
  __asm__("hint #7" : "+r"(link));
  return link;
}

static const struct frame_rule just_called = {FRAME_FROM_SP, 0, 0, 0};

FAST void spin_pause(void) { __asm__ volatile("yield"); }

#else
#error "The runtime supports x86-64 and arm64. Use --engine breakpoints on this processor."
#endif
