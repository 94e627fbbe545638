#include "debugger.h"

#include "../os/session.h"
#include "../report/evidence.h"
#include "../report/holders.h"
#include "../report/report_file.h"
#include "../stacks/stack_store.h"
#include "../traps/fill.h"

// The debugger calls this in a stopped process, where any lock may be held, so it takes none.
static int describe_address(uintptr_t address, int with_holders) {
  KEEP_ERRNO;
  static struct evidence answer;
  static struct holders holders;
  struct slot slot = slot_meant_by(address);
  start_evidence(&answer);
  text_format(&answer.lines, "{\"query\":{\"address\":%a}}\n", address);
  if (slot.block && slot.block->state != BLOCK_UNUSED) {
    if (with_holders) find_holders(&slot, &holders, 1, NULL);
    write_block(&answer, slot, NO_INCIDENT, with_holders ? &holders : NULL, false);
  }
  write_references(&answer);

  struct text path = TEXT_ON_STACK(PATH_ROOM), end = TEXT_ON_STACK(16);
  text_format(&path, "%s/answer", session_folder);
  text_format(&end, "{\"end\":true}\n");
  return write_file_whole(text_string(&path), &answer.lines, &end);
}

void publish_to_debugger(void) {
  if (!is_debuggee) return;
  session->describe = (uintptr_t)describe_address;
  session->page_map = (uintptr_t)page_map;
  session->code_start = own_code_start;
  session->code_end = own_code_start + own_code_size;
}

// LLDB's `memory history` calls these two, as it would AddressSanitizer's.
static size_t copy_stack(uintptr_t address, bool of_free, void **trace, size_t room, int *thread) {
  struct slot slot = slot_meant_by(address);
  uint32_t number = !slot.block ? 0 : of_free ? slot.block->free_stack : slot.block->alloc_stack;
  if (!number) return 0;
  const struct stack *stack = stack_numbered(number);
  size_t depth = MIN(room, stack->depth);
  for (size_t index = 0; index < depth; index++) trace[index] = (void *)(stack->pcs[index] - 1);
  // AddressSanitizer numbers threads from 0, and LLDB adds one.
  if (thread) *thread = (of_free ? slot.block->free_thread : slot.block->alloc_thread) - 1;
  return depth;
}

// NOLINTBEGIN(bugprone-reserved-identifier)
EXPORT size_t __asan_get_alloc_stack(void *address, void **trace, size_t room, int *thread) {
  return copy_stack((uintptr_t)address, false, trace, room, thread);
}

EXPORT size_t __asan_get_free_stack(void *address, void **trace, size_t room, int *thread) {
  return copy_stack((uintptr_t)address, true, trace, room, thread);
}
// NOLINTEND(bugprone-reserved-identifier)
