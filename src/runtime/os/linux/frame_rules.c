// Runs a function's DWARF call frame instructions, following only the stack pointer, the frame
// pointer and the return address.
#include "../os.h"
#include "prologue.h"
#include "unwind_tables.h"

#if defined(__x86_64__)
enum { DWARF_FP = 6, DWARF_SP = 7 };
#else
enum { DWARF_FP = 29, DWARF_SP = 31 };
#endif

enum {
  ADVANCE_1 = 0x02,
  ADVANCE_2,
  ADVANCE_4,
  OFFSET_EXTENDED,
  RESTORE_EXTENDED,
  UNDEFINED,
  SAME_VALUE,
  IN_REGISTER,
  REMEMBER_STATE,
  RESTORE_STATE,
  DEFINE_CFA,
  DEFINE_CFA_REGISTER,
  DEFINE_CFA_OFFSET,
  DEFINE_CFA_EXPRESSION,
  EXPRESSION,
  OFFSET_SIGNED,
  DEFINE_CFA_SIGNED,
  DEFINE_CFA_OFFSET_SIGNED,
  VALUE_OFFSET,
  VALUE_OFFSET_SIGNED,
  VALUE_EXPRESSION,
  NEGATE_RETURN_STATE = 0x2d,
  ARGUMENTS_SIZE,
  ADVANCE = 0x40,
  OFFSET = 0x80,
  RESTORE = 0xc0,
};

enum { BASE_REGISTER_0 = 0x70, DEREFERENCE = 0x06 };

// A register is at an offset from the frame's end, or still in itself (0), or out of reach.
enum { OUT_OF_REACH = 1, REALIGNED_BASE = -1, UNKNOWN_BASE = -2 };

struct row {
  int64_t base, offset, return_at, fp_at;
};

struct interpreter {
  const struct frame_entry *entry;
  const uint8_t *at;
  uintptr_t location;
  struct row row, initial, remembered[8];
  size_t depth;
};

static void place_register(struct interpreter *state, uint64_t number, int64_t place) {
  if (number == state->entry->return_register) state->row.return_at = place;
  if (number == DWARF_FP) state->row.fp_at = place;
}

static void restore_register(struct interpreter *state, uint64_t number) {
  place_register(state, number, number == DWARF_FP ? state->initial.fp_at : state->initial.return_at);
}

// The one expression that compilers use at a call: GCC's, for a frame that it has realigned.
static void define_by_expression(struct interpreter *state) {
  uint64_t length = read_unsigned(&state->at);
  const uint8_t *at = state->at, *end = state->at += length;
  state->row.base = UNKNOWN_BASE;
  if (*at++ != BASE_REGISTER_0 + DWARF_FP) return;
  state->row.offset = -read_signed(&at);
  if (at + 1 == end && *at == DEREFERENCE) state->row.base = REALIGNED_BASE;
}

static void run_register_instruction(struct interpreter *state, uint8_t operation) {
  uint64_t number = read_unsigned(&state->at);
  int64_t place = OUT_OF_REACH;
  if (operation == RESTORE_EXTENDED) {
    restore_register(state, number);
    return;
  }
  if (operation == SAME_VALUE) place = 0;
  if (operation == OFFSET_EXTENDED) place = (int64_t)read_unsigned(&state->at) * state->entry->data_factor;
  if (operation == OFFSET_SIGNED) place = read_signed(&state->at) * state->entry->data_factor;
  if (operation == IN_REGISTER || operation == VALUE_OFFSET || operation == VALUE_OFFSET_SIGNED)
    read_unsigned(&state->at);
  if (operation == EXPRESSION || operation == VALUE_EXPRESSION) {
    uint64_t length = read_unsigned(&state->at);
    state->at += length;
  }
  place_register(state, number, place);
}

static bool run_instruction(struct interpreter *state) {
  const struct frame_entry *entry = state->entry;
  uint8_t byte = *state->at++, operation = byte & 0xc0 ? byte & 0xc0 : byte, operand = byte & 0x3f;
  switch (operation) {
    case 0:
    case NEGATE_RETURN_STATE:
      return true;
    case ADVANCE:
      state->location += operand * entry->code_factor;
      return true;
    case ADVANCE_1 ... ADVANCE_4:
      state->location += read_fixed(&state->at, (size_t)1 << (operation - ADVANCE_1)) * entry->code_factor;
      return true;
    case OFFSET:
      place_register(state, operand, (int64_t)read_unsigned(&state->at) * entry->data_factor);
      return true;
    case RESTORE:
      restore_register(state, operand);
      return true;
    case OFFSET_EXTENDED ... IN_REGISTER:
    case EXPRESSION:
    case OFFSET_SIGNED:
    case VALUE_OFFSET ... VALUE_EXPRESSION:
      run_register_instruction(state, operation);
      return true;
    case REMEMBER_STATE:
      if (state->depth == COUNT_OF(state->remembered)) return false;
      state->remembered[state->depth++] = state->row;
      return true;
    case RESTORE_STATE:
      if (state->depth == 0) return false;
      state->row = state->remembered[--state->depth];
      return true;
    case DEFINE_CFA:
    case DEFINE_CFA_SIGNED:
    case DEFINE_CFA_REGISTER:
      state->row.base = (int64_t)read_unsigned(&state->at);
      if (operation == DEFINE_CFA) state->row.offset = (int64_t)read_unsigned(&state->at);
      if (operation == DEFINE_CFA_SIGNED) state->row.offset = read_signed(&state->at) * entry->data_factor;
      return true;
    case DEFINE_CFA_OFFSET:
      state->row.offset = (int64_t)read_unsigned(&state->at);
      return true;
    case DEFINE_CFA_OFFSET_SIGNED:
      state->row.offset = read_signed(&state->at) * entry->data_factor;
      return true;
    case DEFINE_CFA_EXPRESSION:
      define_by_expression(state);
      return true;
    case ARGUMENTS_SIZE:
      read_unsigned(&state->at);
      return true;
    default:
      return false;
  }
}

static bool run_up_to(struct interpreter *state, const uint8_t *start, const uint8_t *end, uintptr_t pc) {
  for (state->at = start; state->at < end && state->location <= pc;)
    if (!run_instruction(state)) return false;
  return true;
}

static bool fits_rule(int64_t bytes) { return bytes >= 0 && bytes % 8 == 0 && bytes / 8 < 1 << 20; }

static struct frame_rule rule_from_row(struct row row) {
  enum frame_kind kind = row.base == DWARF_SP         ? FRAME_FROM_SP
                         : row.base == DWARF_FP       ? FRAME_FROM_FP
                         : row.base == REALIGNED_BASE ? FRAME_REALIGNED
                                                      : FRAME_OUTERMOST;
  if (kind == FRAME_REALIGNED) row.fp_at = 0;
  if (!fits_rule(row.offset) || !fits_rule(-row.return_at) || !fits_rule(-row.fp_at)) return (struct frame_rule){0};
  return (struct frame_rule){kind, (row.offset / 8) & 0xfffff, (-row.return_at / 8) & 0xfffff,
                             (-row.fp_at / 8) & 0xfffff};
}

// On arm64 the kernel's return from a handler often has no table, or a misleading one.
static bool returns_from_signal(uintptr_t address) {
  const uint64_t sigreturn_call = 0xd4000001d2801168;
  return DWARF_SP == 31 && address % 4 == 0 && os_is_readable(address) && os_is_readable(address + 4) &&
         memcmp((const void *)address, &sigreturn_call, sizeof sigreturn_call) == 0;
}

struct frame_rule os_frame_rule(uintptr_t pc) {
  struct frame_entry entry;
  struct module module;
  if (returns_from_signal(pc + 1)) return (struct frame_rule){.kind = FRAME_SIGNAL};
  if (!find_frame_entry(pc, &entry)) {
    struct frame_rule rule;
    if (!os_module_at(pc, &module)) return (struct frame_rule){0};
    return rule_from_prologue(pc, &rule) ? rule : (struct frame_rule){FRAME_GUESSED, 2, 1, 2};
  }
  if (entry.is_signal_frame) return (struct frame_rule){.kind = FRAME_SIGNAL};

  struct interpreter state = {&entry, .location = entry.function_start};
  if (!run_up_to(&state, entry.common, entry.common_end, pc)) return (struct frame_rule){0};
  state.initial = state.row;
  return run_up_to(&state, entry.own, entry.own_end, pc) ? rule_from_row(state.row) : (struct frame_rule){0};
}
