// libobjc2's autorelease pool releases its objects in place, where no hook sees it. So a courier is
// put on top of the pool. When the pool releases that, the courier releases the others, in the same
// order and on the record, with the pool's own frame in their stacks.
#include "../../../records/method_names.h"
#include "../replaced.h"
#include "libobjc2.h"

// A thread's pools share one chain of pages, all full but the newest. A pool is a place in that chain.
struct pool_page {
  struct pool_page *previous;
  void **next_entry;
  void *entries[];
};

static struct {
  void **(*push)(void);
  void (*pop)(void **pool);
  bool has_pages;  // an old Foundation keeps the pools itself, and sends -release
  objc_class courier_isa;
} pools;

static __thread void **pool_being_popped __attribute__((tls_model("initial-exec")));

static struct pool_page *page_of(void **entry) { return (struct pool_page *)slot_at((uintptr_t)entry).start; }

// Pushing a pool only tells where the next entry would go.
static struct pool_page *newest_page(void) { return page_of(pools.push()); }

// An entry that was left behind would be reported as a holder.
static void release_entry(void **entry, void *replacement) {
  void *object = *entry;
  *entry = replacement;
  objc_release(object);
}

static void release_entries(void *courier, objc_selector command) {
  static bool is_named;
  (void)command;
  // A release is known to be the pool's by this frame's name.
  if (UNLIKELY(!is_named) && !__atomic_test_and_set(&is_named, __ATOMIC_RELAXED))
    name_function_at(CALLER - 1, "emptyPool");
  for (void **pool = pool_being_popped; pool;) {
    struct pool_page *page = newest_page();
    if (page->next_entry > (page == page_of(pool) ? pool : page->entries)) {
      release_entry(--page->next_entry, NULL);
      continue;
    }
    // Only the runtime can free an empty page, so the courier waits for it in the next one.
    if (page == page_of(pool) || !page->previous || page->previous->next_entry[-1] == courier) return;
    release_entry(page->previous->next_entry - 1, courier);
  }
}

SLOW static void find_pools(void) {
  static bool claimed;
  if (__atomic_test_and_set(&claimed, __ATOMIC_ACQ_REL)) return;
  pools.push = find_replaced("objc_autoreleasePoolPush");
  pools.pop = find_replaced("objc_autoreleasePoolPop");
  void **pool = pools.push();
  const struct pool_page *page = page_of(pool);
  bool has_pages = page && pool >= page->entries && page->next_entry == pool;
  pools.pop(pool);

  objc_class cls = has_pages ? objc.objc_allocateClassPair(NULL, "LLDBZombiePoolCourier", 0) : NULL;
  if (!cls) return;
  objc.class_addMethod(cls, objc.sel_registerName("release"), (objc_imp)(void *)release_entries, "Vv16@0:8");
  objc.objc_registerClassPair(cls);
  pools.courier_isa = cls;
  STORE(pools.has_pages, true);
}

FAST bool has_pool_pages(void) {
  if (objc.is_libobjc2 && UNLIKELY(!LOAD(pools.has_pages))) find_pools();
  return LOAD(pools.has_pages);
}

static void pop_on_record(void **pool) {
  void **outer = pool_being_popped;
  pool_being_popped = pool;
  REPLACED(objc_autorelease)(&pools.courier_isa);
  pools.pop(pool);
  pool_being_popped = outer;
}

INTERPOSE(void, objc_autoreleasePoolPop, void **pool) {
  if (has_pool_pages())
    pop_on_record(pool);
  else
    REPLACED(objc_autoreleasePoolPop)(pool);
}

// The hand-off takes a returned object back off the pool. A retain, and then the pool's release of
// that one entry, come to the same, and leave a history that adds up.
INTERPOSE(void *, objc_retainAutoreleasedReturnValue, void *object) {
  if (!objc.is_libobjc2 || !has_history(object)) return REPLACED(objc_retainAutoreleasedReturnValue)(object);
  struct pool_page *page = has_pool_pages() ? newest_page() : NULL;
  if (page && page->next_entry == page->entries) page = page->previous;
  void **last = page && page->next_entry[-1] == object ? page->next_entry - 1 : NULL;
  object = objc_retain(object);
  if (last) pop_on_record(last);
  return object;
}
