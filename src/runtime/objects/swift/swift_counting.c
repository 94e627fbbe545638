#include "swift_counting.h"

#include "../../heap/thread.h"
#include "../../os/options.h"
#include "../../os/session.h"
#include "../../os/symbols.h"
#include "../../records/history.h"
#include "../../report/findings.h"
#include "../dying.h"
#include "false_retains.h"
#include "swift_classes.h"

static struct {
  void *(*alloc)(uintptr_t metadata, size_t size, size_t alignment_mask);
  void *(*retain)(void *), *(*retain_n)(void *, uint32_t), *(*try_retain)(void *);
  void (*release)(void *), (*release_n)(void *, uint32_t);
  size_t (*retain_count)(void *);
  bool (*is_deallocating)(void *);
} swift;

// Others, such as static objects and those on a stack or in a task's frame, give no block.
FAST struct block *block_of_object(const void *object) {
  // The counts and the record are each likely to miss the cache, and so can wait together.
  __builtin_prefetch(object + COUNTS_AT, 1);
  struct slot slot = slot_at((uintptr_t)object);
  return slot.start == (uintptr_t)object ? slot.block : NULL;
}

static void *hooked_alloc(uintptr_t metadata, size_t size, size_t alignment_mask) {
  void *object = swift.alloc(metadata, size, alignment_mask);
  struct block *block = LIKELY(watching) ? block_of_object(object) : NULL;
  uint16_t type = LIKELY(block) ? swift_type_of(metadata) : 0;
  if (UNLIKELY(!types[type].is_swift)) return object;
  block->type = type;
  block->flags |= IS_OBJECT;
  struct thread *thread = types[type].has_history && session->history ? enter_runtime() : NULL;
  if (thread) {
    start_history(thread, block);
    leave_runtime(thread);
  }
  return object;
}

// Gives whether it was reported, and the program is to go on without the operation.
SLOW static bool report_late_counting(void *object, const char *operation) {
  struct slot slot = slot_at((uintptr_t)object);
  struct thread *thread = slot.block && watching && session->zombies ? enter_runtime() : NULL;
  if (!thread) return false;
  struct incident incident = {.type = INCIDENT_MESSAGE,
                              .address = (uintptr_t)object,
                              .access = capture_stack(thread, CALLER),
                              .slots = {slot},
                              .slot_count = 1,
                              .selector = operation,
                              .class_type = slot.block->type};
  if (!report_incident(thread, &incident)) end_program(thread);
  leave_runtime(thread);
  return true;
}

// The object has had its last release. If that was on another thread, the report waits to be able to say where.
SLOW static bool report_release_in_deinit(void *object, const struct block *block) {
  if (!has_had_one_thread()) wait_for_death(block);
  return report_late_counting(object, "swift_release");
}

FAST uint64_t counts_of(const void *object) {
  return __atomic_load_n((const uint64_t *)(object + COUNTS_AT), __ATOMIC_RELAXED);
}

// It is 0 as deinit begins.
FAST int strong_count(void *object, uint64_t counts) {
  if (LIKELY(!(counts & COUNTS_ELSEWHERE))) return (int)extra_strong_references(counts) + !(counts & IS_DEINITING);
  return (int)MIN(swift.retain_count(object), INT32_MAX) - swift.is_deallocating(object);
}

// Reading a weak or unowned reference retains with no hook, so the count is the object's own and not the history's.
FAST void record_counting_of(struct block *block, enum event_kind kind, int count, uint32_t times, uintptr_t caller) {
  struct thread *thread = enter_runtime();
  if (UNLIKELY(!thread)) return;
  while (times--) record_event_with_count(thread, block, kind, caller, count += kind == EVENT_RETAIN ? 1 : -1);
  leave_runtime(thread);
}

// An object with unowned references is not freed as it dies, so free cannot tell where that was.
SLOW static void note_place_of_death(struct block *block) {
  struct thread *thread = enter_runtime();
  if (!thread) return;
  block->free_stack = capture_stack(thread, CALLER);
  block->free_thread = thread->number;
  leave_runtime(thread);
}

// Gives false if another thread is making the last release too.
FAST bool claim_last_release(struct block *block, uint64_t counts) {
  bool has_other_references = (counts & COUNTS_ELSEWHERE) || unowned_references(counts) > 1;
  if (UNLIKELY(has_other_references)) note_place_of_death(block);
  if (has_had_one_thread()) {
    block->flags |= DEALLOCATED;
    return true;
  }
  bool was_claimed = __atomic_fetch_or(&block->flags, DEALLOCATED, __ATOMIC_ACQ_REL) & DEALLOCATED;
  // One that can be retained without being owned may have survived what looked like its last release.
  return !was_claimed || has_other_references || LOAD(types[block->type].is_tried);
}

// These two give false if the object is dead already and the program is to go on.

FAST bool note_retains(void *object, uint32_t times, uintptr_t caller) {
  struct block *block = block_of_object(object);
  if (!block) return true;
  if (UNLIKELY(block->state == BLOCK_HELD)) return !report_late_counting(object, "swift_retain");
  if (block->history) record_counting_of(block, EVENT_RETAIN, strong_count(object, counts_of(object)), times, caller);
  return true;
}

FAST bool note_releases(void *object, uint32_t times, uintptr_t caller) {
  struct block *block = block_of_object(object);
  if (!block) return true;
  if (UNLIKELY(block->state == BLOCK_HELD)) return !report_late_counting(object, "swift_release");
  if (UNLIKELY(block->state != BLOCK_LIVE || !(block->flags & IS_OBJECT) || !watching)) return true;
  uint64_t counts = counts_of(object);
  int count = strong_count(object, counts);
  bool is_last =
      count == (int)times && ((counts & COUNTS_ELSEWHERE) ? !swift.is_deallocating(object) : !(counts & IS_DEINITING));
  // A fill in place of the counts means that another thread is freeing it at this moment.
  bool is_late = count < (int)times || counts >> 48 == PLAIN_FREED >> 48;
  if (UNLIKELY(is_late || (is_last && !claim_last_release(block, counts))))
    return !report_release_in_deinit(object, block);
  if (block->history) record_counting_of(block, EVENT_RELEASE, count, times, caller);
  return true;
}

static void *hooked_retain(void *object) { return note_retains(object, 1, CALLER) ? swift.retain(object) : object; }

static void *hooked_doubtful_retain(void *value) {
  return is_mortal_object((uintptr_t)value) && note_retains(value, 1, CALLER) ? swift.retain(value) : value;
}

static void *hooked_retain_n(void *object, uint32_t times) {
  return note_retains(object, times, CALLER) ? swift.retain_n(object, times) : object;
}

static void hooked_release(void *object) {
  if (note_releases(object, 1, CALLER)) swift.release(object);
}

static void hooked_release_n(void *object, uint32_t times) {
  if (note_releases(object, times, CALLER)) swift.release_n(object, times);
}

static void *hooked_try_retain(void *object) {
  struct block *block = block_of_object(object);
  if (!block) return swift.try_retain(object);
  if (block->state == BLOCK_HELD && report_late_counting(object, "swift_retain")) return NULL;
  if (!types[block->type].is_tried) STORE(types[block->type].is_tried, true);
  if (!swift.try_retain(object)) return NULL;
  if (block->history) record_counting_of(block, EVENT_RETAIN, strong_count(object, counts_of(object)) - 1, 1, CALLER);
  return object;
}

uintptr_t hook_swift_counting(void) {
  struct {
    const char *name;
    void *hook, *original, **pointer;
  } entries[] = {
      {"_swift_allocObject", hooked_alloc, &swift.alloc, NULL},
      {"_swift_retain", hooked_retain, &swift.retain, NULL},
      {"_swift_retain_n", hooked_retain_n, &swift.retain_n, NULL},
      {"_swift_tryRetain", hooked_try_retain, &swift.try_retain, NULL},
      {"_swift_release", hooked_release, &swift.release, NULL},
      {"_swift_release_n", hooked_release_n, &swift.release_n, NULL},
  };
  if (!(swift.retain_count = find_symbol(RTLD_DEFAULT, "swift_retainCount"))) return 0;
  if (!(swift.is_deallocating = find_symbol(RTLD_DEFAULT, "swift_isDeallocating")) || !find_class_functions()) return 0;
  for (size_t index = 0; index < COUNT_OF(entries); index++)
    if (!(entries[index].pointer = find_symbol(RTLD_DEFAULT, entries[index].name))) return 0;

  for (size_t index = 0; index < COUNT_OF(entries); index++) {
    memcpy(entries[index].original, (const void *)entries[index].pointer, sizeof(void *));
    STORE(*entries[index].pointer, entries[index].hook);
  }
  // Before Swift 5.10 there is no such switch, and the pointers are always followed.
  bool *is_on =
      find_symbol(RTLD_DEFAULT, "_swift_enableSwizzlingOfAllocationAndRefCountingFunctions_forInstrumentsOnly");
  if (is_on) STORE(*is_on, true);
  if (makes_false_retains(entries[1].pointer)) STORE(*entries[1].pointer, (void *)hooked_doubtful_retain);
  return (uintptr_t)entries[0].pointer;
}
