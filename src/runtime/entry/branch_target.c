#include "branch_target.h"

#if defined(__x86_64__)

// From the processor's numbering of registers to that of `register_names`.
static uint64_t numbered_register(const struct machine_state *state, unsigned number) {
  static const uint8_t low_registers[] = {0, 2, 3, 1, 7, 6, 4, 5};
  return state->registers[number < 8 ? low_registers[number] : number];
}

uint64_t branch_target_in_memory(const struct machine_state *state) {
  enum { NO_TRACK = 0x3e, BOUND = 0xf2, GROUP_5 = 0xff, CALL = 2, JUMP = 4, HAS_SCALED_INDEX = 4, NO_BASE = 5 };
  const uint8_t *code = (const uint8_t *)state->frame.pc;
  if (!os_is_readable(state->frame.pc) || !os_is_readable(state->frame.pc + 9)) return 0;
  code += *code == NO_TRACK || *code == BOUND;
  unsigned rex = (*code & 0xf0) == 0x40 ? *code++ : 0;
  unsigned mode = code[1] >> 6, operation = code[1] >> 3 & 7, base = code[1] & 7;
  if (code[0] != GROUP_5 || (operation != CALL && operation != JUMP) || mode == 3) return 0;
  code += 2;

  uint64_t address = 0;
  bool scaled = base == HAS_SCALED_INDEX;
  if (scaled) {
    unsigned index = (*code >> 3 & 7) | (rex & 2) << 2;
    if (index != HAS_SCALED_INDEX) address = numbered_register(state, index) << (*code >> 6);
    base = *code++ & 7;
  }
  bool absolute = mode == 0 && base == NO_BASE;
  if (!absolute) address += numbered_register(state, base | (rex & 1) << 3);
  if (absolute && !scaled) address = (uintptr_t)code + 4;
  int32_t displacement = mode == 1 ? (int8_t)*code : 0;
  if (mode == 2 || absolute) memcpy(&displacement, code, sizeof displacement);
  address += (uint64_t)(int64_t)displacement;
  return address % 8 == 0 && os_is_readable(address) ? word_at(address) : 0;
}

#else

uint64_t branch_target_in_memory(const struct machine_state *state) {
  (void)state;
  return 0;
}

#endif
