// Takes a message that was sent to a zombie, reports it, and if the program is to go on returns zero.
#include "../heap/thread.h"
#include "../os/machine.h"
#include "../report/findings.h"
#include "dying.h"
#include "zombies.h"

// C cannot clear every register that a result may be in, nor read arm64's x8.
// clang-format off
#if defined(__x86_64__)
__asm__(BEGIN_FUNCTION(lldb_zombie_trap)
        "endbr64\n push %rbp\n .cfi_def_cfa_offset 16\n .cfi_offset %rbp, -16\n mov %rsp, %rbp\n .cfi_def_cfa_register %rbp\n"
        "mov %rdi, %rcx\n call " SYMBOL(lldb_zombie_trapped) "\n"
        "test %edx, %edx\n jz 1f\n fldz\n"
        "1: xor %edx, %edx\n pxor %xmm0, %xmm0\n pxor %xmm1, %xmm1\n"
        "pop %rbp\n .cfi_def_cfa %rsp, 8\n ret\n" END_FUNCTION(lldb_zombie_trap));
#else
__asm__(BEGIN_FUNCTION(lldb_zombie_trap)
        "hint #34\n stp x29, x30, [sp, #-16]!\n .cfi_def_cfa_offset 16\n .cfi_offset x29, -16\n .cfi_offset x30, -8\n"
        "mov x29, sp\n mov x3, x8\n bl " SYMBOL(lldb_zombie_trapped) "\n"
        "mov x0, #0\n mov x1, #0\n movi v0.2d, #0\n movi v1.2d, #0\n movi v2.2d, #0\n movi v3.2d, #0\n"
        "ldp x29, x30, [sp], #16\n .cfi_def_cfa_offset 0\n .cfi_restore x29\n .cfi_restore x30\n ret\n" END_FUNCTION(lldb_zombie_trap));
#endif
// clang-format on

void report_message(uintptr_t object, uint16_t type, objc_selector selector) {
  struct incident incident = {
      .type = INCIDENT_MESSAGE, .address = object, .selector = objc.sel_getName(selector), .class_type = type};
  struct slot slot = slot_at(object);
  // The thread that frees it writes the isa before it marks the block.
  if (slot.block && (slot.block->flags & TRAPS_MESSAGES)) wait_for_death(slot.block);
  struct thread *thread = enter_runtime();
  if (!thread) return;
  if (slot.block && is_dead(slot.block) && slot.block->type && object_in(slot) == object) {
    incident.slots[incident.slot_count++] = slot;
    incident.class_type = slot.block->type;
  }
  incident.access = capture_stack(thread, CALLER);
  if (objc.stack_with_sender) incident.access = objc.stack_with_sender(object, incident.access);
  if (!report_incident(thread, &incident)) end_program(thread);
  leave_runtime(thread);
}

static const char *result_type(uintptr_t object, uint16_t type, objc_selector selector) {
  struct slot slot = slot_at(object);
  if (!type && slot.block) type = slot.block->type;
  objc_method method = is_objc_class(type) ? objc.class_getInstanceMethod((objc_class)types[type].key, selector) : NULL;
  const char *encoding = method ? objc.method_getTypeEncoding(method) : NULL;
  return encoding ? encoding + strspn(encoding, "rnNoORV") : "";
}

static size_t size_of_struct(const char *encoding) {
  size_t size = 0;
  if (*encoding != '{' && *encoding != '(') return 0;
  if (objc.objc_sizeof_type) return (size_t)objc.objc_sizeof_type(encoding);
  if (objc.NSGetSizeAndAlignment) objc.NSGetSizeAndAlignment(encoding, &size, NULL);
  return size;
}

// On arm64 a struct of up to 16 bytes, or of up to four doubles, comes back in registers.
static bool is_returned_through_x8(const char *encoding, size_t size) {
  if (size <= 16 || size > 64) return size > 64;
  char only = size <= 32 ? 'd' : 'D';
  for (int depth = 0; *encoding; encoding++) {
    if (*encoding == '{' || *encoding == '(') {
      depth++;
      encoding += strcspn(encoding, "=");
      if (!*encoding) break;
    } else if (*encoding == '}' || *encoding == ')') {
      if (--depth == 0) break;
    } else if (*encoding != only && *encoding != 'D' && !strchr("[]0123456789", *encoding)) {
      return true;
    }
  }
  return false;
}

static bool is_zombie(uintptr_t object, uint16_t *type) {
  return object % sizeof object == 0 && os_is_readable(object) && type_of_zombie_isa(word_at(object), type);
}

struct trap_result {
  uintptr_t value, is_long_double;
};

// On x86-64 a large result's buffer is passed first, which moves the receiver and the selector along.
__attribute__((used)) struct trap_result lldb_zombie_trapped(uintptr_t first, uintptr_t second, uintptr_t third,
                                                             uintptr_t buffer) {
  KEEP_ERRNO;
  uint16_t type = 0;
  bool moved = is_zombie(second, &type);
  if (!moved && !is_zombie(first, &type)) return (struct trap_result){0, false};  // a message to the class itself
  uintptr_t object = moved ? second : first;
  objc_selector selector = (objc_selector)(moved ? third : second);
  report_message(object, type, selector);

  const char *encoding = result_type(object, type, selector);
  size_t size = size_of_struct(encoding);
  bool through_x8 = strcmp(MACHINE_NAME, "arm64") == 0 && is_returned_through_x8(encoding, size);
  if (moved || through_x8) memset((void *)buffer, 0, size);
  return (struct trap_result){moved ? buffer : 0, *encoding == 'D'};
}
