#include "spare_pages.h"

#include "../os/os.h"
#include "../os/pages.h"

// Pages that have been moved are a mapping of their own, so only so many spans may have them.
enum { MOST_SPARES = 32, MOST_SPARE_PAGE_BYTES = 32 * 1024 * 1024, MOST_MOVED_SPANS = 2048 };

static struct spare {
  uintptr_t start;
  size_t length;
} spares[MOST_SPARES];  // oldest first
static size_t spare_count, spare_page_bytes, moved_spans;

static struct spare remove_spare(size_t index) {
  struct spare spare = spares[index];
  for (spare_count--; index < spare_count; index++) spares[index] = spares[index + 1];
  spare_page_bytes -= spare.length;
  return spare;
}

static void drop_oldest_spare(void) {
  struct spare oldest = remove_spare(0);
  unmap_pages((void *)oldest.start, oldest.length);
}

static uintptr_t take_pages_of(struct span *span) {
  uintptr_t pages = span->pages == PAGES_TAKEN ? 0 : os_take_pages(first_page_of(span), span->stride);
  if (pages) forget_moved_pages(span);
  return pages;
}

void forget_moved_pages(struct span *span) {
  if (span->pages == PAGES_MOVED_IN) ADD(moved_spans, -1);
  span->pages = PAGES_TAKEN;
}

void keep_spare_pages(struct span *span) {
  uintptr_t pages = span->stride <= MOST_SPARE_PAGE_BYTES / 2 ? take_pages_of(span) : 0;
  if (!pages) return;
  lock(LOCK_SPANS);
  while (spare_count == MOST_SPARES || spare_page_bytes + span->stride > MOST_SPARE_PAGE_BYTES) drop_oldest_spare();
  spares[spare_count++] = (struct spare){pages, span->stride};
  spare_page_bytes += span->stride;
  unlock(LOCK_SPANS);
}

static bool place_pages_in(struct span *span, struct spare pages) {
  if (!os_place_pages(pages.start, pages.length, first_page_of(span), span->stride)) return false;
  span->pages = PAGES_MOVED_IN;
  ADD(moved_spans, 1);
  return true;
}

// The longest that fits, and of those the latest, which may still be in the processor's cache.
bool give_spare_pages(struct span *span) {
  if (!LOAD(spare_count) || LOAD(moved_spans) >= MOST_MOVED_SPANS) return false;
  lock(LOCK_SPANS);
  size_t best = spare_count, best_length = span->stride / 2;
  for (size_t index = 0; index < spare_count; index++) {
    if (spares[index].length < best_length || spares[index].length > span->stride) continue;
    best = index;
    best_length = spares[index].length;
  }
  struct spare spare = best < spare_count ? remove_spare(best) : (struct spare){0};
  unlock(LOCK_SPANS);
  if (spare.start && place_pages_in(span, spare)) return true;
  unmap_pages((void *)spare.start, spare.length);
  return false;
}

bool move_pages_between(struct span *from, struct span *to) {
  struct spare pages = {LOAD(moved_spans) < MOST_MOVED_SPANS ? take_pages_of(from) : 0, from->stride};
  if (!pages.start) return false;
  if (place_pages_in(to, pages)) return true;
  memcpy((void *)first_page_of(to), (const void *)pages.start, MIN(from->large_size, to->large_size));
  unmap_pages((void *)pages.start, pages.length);
  return true;
}

void unmap_spare_pages(void) {
  lock(LOCK_SPANS);
  while (spare_count) drop_oldest_spare();
  unlock(LOCK_SPANS);
}
