#include "hand_off.h"

#include <dlfcn.h>

#include "../../os/machine.h"
#include "../objects.h"

static struct {
  void *(*retain)(void *), *(*root_autorelease)(void *), *(*push_pool)(void);
  void (*pop_pool)(void *);
  uintptr_t retains_result, claims_result, unsafely_claims_result;
} arc;

void find_hand_off_functions(void) {
  arc.retain = find_symbol(RTLD_DEFAULT, "objc_retain");
  arc.root_autorelease = find_symbol(RTLD_DEFAULT, "_objc_rootAutorelease");
  arc.push_pool = find_symbol(RTLD_DEFAULT, "objc_autoreleasePoolPush");
  arc.pop_pool = find_symbol(RTLD_DEFAULT, "objc_autoreleasePoolPop");
  arc.retains_result = (uintptr_t)find_symbol(RTLD_DEFAULT, "objc_retainAutoreleasedReturnValue");
  arc.claims_result = (uintptr_t)find_symbol(RTLD_DEFAULT, "objc_claimAutoreleasedReturnValue");
  arc.unsafely_claims_result = (uintptr_t)find_symbol(RTLD_DEFAULT, "objc_unsafeClaimAutoreleasedReturnValue");
}

static uint32_t code_at(uintptr_t address) {
  uint32_t code;
  memcpy(&code, (const void *)address, sizeof code);
  return code;
}

// Where the 32-bit distance at `address` leads, from its own end.
static uintptr_t relative_at(uintptr_t address) { return address + 4 + (uintptr_t)(int32_t)code_at(address); }

uintptr_t x86_function_given_result(uintptr_t return_address) {
  const uint32_t move_rax_to_rdi_and_call = 0xe8c78948, jump_through_pointer = 0x25ff;
  if (code_at(return_address) != move_rax_to_rdi_and_call) return 0;
  uintptr_t stub = relative_at(return_address + 4);
  return (code_at(stub) & 0xffff) == jump_through_pointer ? word_at(relative_at(stub + 2)) : 0;
}

static bool is_arm64_load(uint32_t code) { return code >> 22 == 0x3e5; }

// A stub is an adrp into x16 or x17, then an add, a load or both, and a branch.
static uintptr_t follow_arm64_stub(uintptr_t stub) {
  uint32_t first = code_at(stub);
  if ((first & 0x9f00001e) != 0x90000010) return stub;
  int32_t pages = (int32_t)((first >> 5 << 2 | (first >> 29 & 3)) << 11) >> 11;
  uint32_t second = code_at(stub + 4), offset = second >> 10 & 0xfff;
  uintptr_t page = (stub & ~(uintptr_t)0xfff) + (uintptr_t)pages * 0x1000;
  if (is_arm64_load(second)) return word_at(page + offset * sizeof page);
  if (second >> 22 != 0x244) return stub;
  return is_arm64_load(code_at(stub + 8)) ? word_at(page + offset) : page + offset;
}

uintptr_t arm64_function_given_result(uintptr_t return_address) {
  uint32_t code = code_at(return_address);
  if (code >> 26 != 0x25) return 0;  // bl
  return follow_arm64_stub(return_address + (uintptr_t)((int32_t)(code << 6) >> 6) * 4);
}

// The same tests as in objc4's callerAcceptsOptimizedReturn and acceptOptimizedReturn.
static bool will_be_handed_off(uintptr_t return_address) {
  const uint32_t arm64_marker = 0xaa1d03fd;  // mov x29, x29
  bool is_arm64 = strcmp(MACHINE_NAME, "arm64") == 0;
  if (is_arm64 && code_at(return_address) == arm64_marker) return true;
  uintptr_t taker = is_arm64 ? arm64_function_given_result(return_address) : x86_function_given_result(return_address);
  if (!taker) return false;
  return is_arm64 ? taker == arc.claims_result : taker == arc.retains_result || taker == arc.unsafely_claims_result;
}

// The hand-off stands for the caller's retain and the pool's release, and sends neither. Making both here changes no
// count, and leaves a history that adds up.
void note_any_hand_off(void *object, uintptr_t return_address) {
  const struct block *block = slot_at((uintptr_t)object).block;
  if (!block || !block->history || !arc.root_autorelease || !will_be_handed_off(return_address)) return;
  void *pool = arc.push_pool();
  arc.root_autorelease(arc.retain(object));
  arc.pop_pool(pool);
}
