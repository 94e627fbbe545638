#include "prologue.h"

#ifdef __x86_64__

enum { FUNCTION_ALIGNMENT = 16, LONGEST_REACH = 2048, PUSH_TO_POP = 8 };

struct prologue {
  size_t words, fp_at;
  // The pops that undo it, written from the end.
  uint8_t pops[16];
  size_t first_pop;
};

// Padding, a return, a trap or a jump.
static bool ends_function(const uint8_t *end) {
  return end[-1] == 0 || end[-1] == 0x90 || end[-1] == 0xcc || end[-1] == 0xc3 || end[-1] == 0x0b || end[-5] == 0xe9;
}

// Gives where it ends.
static const uint8_t *read_prologue(const uint8_t *code, struct prologue *prologue) {
  static const char *const pushes[] = {"\x55", "\x41\x57", "\x41\x56", "\x41\x55", "\x41\x54", "\x53"};
  *prologue = (struct prologue){.words = 1, .first_pop = sizeof prologue->pops};
  for (size_t index = 0; index < COUNT_OF(pushes); index++) {
    size_t length = strlen(pushes[index]);
    if (memcmp(code, pushes[index], length) != 0) continue;
    prologue->words++;
    if (index == 0) prologue->fp_at = prologue->words;
    prologue->first_pop -= length;
    memcpy(prologue->pops + prologue->first_pop, code, length);
    prologue->pops[prologue->first_pop + length - 1] += PUSH_TO_POP;
    code += length;
  }
  // A push of rax, or a subtraction from rsp, makes room for locals.
  size_t length = *code == 0x50 ? 1 : !memcmp(code, "\x48\x83\xec", 3) ? 4 : !memcmp(code, "\x48\x81\xec", 3) ? 7 : 0;
  uint32_t room = length == 1 ? sizeof(uintptr_t) : 0;
  if (length > 1) memcpy(&room, code + 3, length - 3);
  prologue->words += room / sizeof(uintptr_t);
  return code + length;
}

// Guards against having read the function before, where this one does not start with its prologue.
static bool is_undone_after(const uint8_t *code, const struct prologue *prologue) {
  size_t length = sizeof prologue->pops - prologue->first_pop;
  for (const uint8_t *at = code; at < code + LONGEST_REACH; at++) {
    if (memcmp(at, prologue->pops + prologue->first_pop, length) == 0 && (at[length] == 0xc3 || at[length] == 0xe9))
      return true;
  }
  return false;
}

bool rule_from_prologue(uintptr_t pc, struct frame_rule *rule) {
  enum { MARGIN = 64, DIRECT_CALL = 0xe8 };
  if (!os_is_readable(pc - LONGEST_REACH - MARGIN) || !os_is_readable(pc) ||
      !os_is_readable(pc + LONGEST_REACH + MARGIN))
    return false;
  // Only at a call is the frame sure to be whole.
  if (((const uint8_t *)pc)[-4] != DIRECT_CALL) return false;
  for (uintptr_t at = pc - pc % FUNCTION_ALIGNMENT; pc - at < LONGEST_REACH; at -= FUNCTION_ALIGNMENT) {
    const uint8_t *start = (const uint8_t *)at;
    struct prologue prologue;
    const uint8_t *end = read_prologue(start, &prologue);
    if (end == start || !ends_function(start)) continue;
    bool sets_frame_pointer = memcmp(start, "\x55\x48\x89\xe5", 4) == 0;
    // At a call the stack is aligned to two words.
    if (sets_frame_pointer || (uintptr_t)end > pc || prologue.words % 2 || prologue.words >> 20 ||
        !is_undone_after((const uint8_t *)pc, &prologue))
      return false;
    *rule = (struct frame_rule){FRAME_FROM_SP, prologue.words & 0xfffff, 1, prologue.fp_at & 0xfffff};
    return true;
  }
  return false;
}

#else

bool rule_from_prologue(uintptr_t pc, struct frame_rule *rule) { return (void)pc, (void)rule, false; }

#endif
