// On GCC's runtime a message is a look-up and then a call. When that call is a function's last act it
// is a jump, and the sender's frame is gone before the trap runs. So the stack is also taken at the
// look-up, from the forwarding hook, which is set only once a zombie has been sent something.
#include "../../../heap/thread.h"
#include "../../../os/machine.h"
#include "../../../stacks/stack_store.h"
#include "../../language.h"
#include "../../zombies.h"

static objc_imp (**gcc_forwarding_hook)(void *receiver, objc_selector);
static objc_imp (*next_forwarder)(void *receiver, objc_selector);

static __thread struct {
  objc_selector unresolved;  // a zombie's class has just been asked for it
  uintptr_t receiver;
  uint32_t stack;
} look_up __attribute__((tls_model("initial-exec")));

static uint32_t stack_of_sender(void) {
  KEEP_ERRNO;
  struct module runtime;
  struct thread *thread = os_module_at((uintptr_t)objc.class_addMethod, &runtime) ? enter_runtime() : NULL;
  if (!thread) return 0;
  struct stack_walk *walk = &thread->memos.walk;
  walk_stack(walk, this_frame(), false, thread->memos.stack_top);
  size_t own = 0;
  while (own < walk->depth && walk->pcs[own] >= runtime.start && walk->pcs[own] < runtime.end) own++;
  walk->depth -= own;
  memmove(walk->pcs, walk->pcs + own, walk->depth * sizeof *walk->pcs);
  uint32_t stack = store_stack(walk, false);
  leave_runtime(thread);
  return stack;
}

// Code that asks for an implementation gives no receiver, and calls it later.
static objc_imp forward_after_look_up(void *receiver, objc_selector selector) {
  uint16_t type;
  bool for_zombie =
      look_up.unresolved == selector && (!receiver || type_of_zombie_isa(word_at((uintptr_t)receiver), &type));
  look_up.unresolved = NULL;
  if (!for_zombie) return next_forwarder ? next_forwarder(receiver, selector) : NULL;
  look_up.receiver = (uintptr_t)receiver;
  look_up.stack = receiver ? stack_of_sender() : 0;
  return lldb_zombie_trap;
}

// The hook is taken once. Whoever takes it afterwards may be calling ours.
static bool forwards_to_trap(objc_selector selector) {
  static bool claimed;
  if (!__atomic_test_and_set(&claimed, __ATOMIC_ACQ_REL)) {
    next_forwarder = *gcc_forwarding_hook;
    STORE(*gcc_forwarding_hook, forward_after_look_up);
  }
  look_up.unresolved = LOAD(*gcc_forwarding_hook) == forward_after_look_up ? selector : NULL;
  return look_up.unresolved != NULL;
}

static uint32_t stack_with_sender(uintptr_t object, uint32_t at_trap) {
  uint32_t at_look_up = look_up.receiver == object ? look_up.stack : 0;
  look_up.receiver = 0;
  if (!at_look_up || !at_trap) return at_trap;
  const struct stack *before = stack_numbered(at_look_up), *now = stack_numbered(at_trap);
  bool jumped = before->depth > 1 && now->depth > 0 && before->pcs[1] == now->pcs[0];
  return jumped ? at_look_up : at_trap;
}

static void follow_gcc_look_ups(void *library) {
  if (!objc.update_gcc_dispatch_tables || !(gcc_forwarding_hook = find_symbol(library, "__objc_msg_forward2"))) return;
  objc.forwards_to_trap = forwards_to_trap;
  objc.stack_with_sender = stack_with_sender;
}

LANGUAGE_RUNTIME(gcc_objc) = {.found_objc = follow_gcc_look_ups};
