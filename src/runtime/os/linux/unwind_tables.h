// Finds a function's entry in its module's .eh_frame. libgcc's unwinder can only walk a whole
// stack, slowly, and does not tell how it got from one frame to the next.
#pragma once

#include "../base.h"

struct frame_entry {
  uintptr_t function_start;
  uint64_t code_factor, return_register;
  int64_t data_factor;
  bool is_signal_frame;
  // The instructions that all of a group of functions start with, and this function's own.
  const uint8_t *common, *common_end, *own, *own_end;
};

bool find_frame_entry(uintptr_t pc, struct frame_entry *);

uint64_t read_unsigned(const uint8_t **at);
int64_t read_signed(const uint8_t **at);
uint64_t read_fixed(const uint8_t **at, size_t size);
