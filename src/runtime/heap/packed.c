#include "packed.h"

#include "../os/os.h"

// A small program stays small. The addresses of an arena are 72 times its memory.
enum { FIRST_SHEETS = 16, ADDRESS_ROOM_FACTOR = 16, BLOCKS_BETWEEN_TRIES = 4096 };

struct packed_arena packed_arenas[MOST_ARENAS];
size_t packed_arena_count;
static size_t refusals_left;

unsigned packed_class_for(size_t size) {
  for (unsigned size_class = FIRST_PACKED_CLASS; size_class < LARGE_CLASS; size_class++)
    if (size <= size_classes[size_class].capacity) return size_class;
  return 0;
}

bool has_open_arena(void) {
  for (size_t index = 0; index < LOAD(packed_arena_count); index++)
    if (is_open_arena(&packed_arenas[index])) return true;
  return false;
}

// What stood in the way may pass, as a lack of file descriptors does.
bool may_make_arena(void) {
  size_t left = LOAD(refusals_left);
  if (left) STORE(refusals_left, left - 1);
  return !left;
}

static size_t length_of_arena(const struct packed_arena *arena) {
  return packed_view(arena, LAST_COLUMN + 1) - arena->start;
}

bool map_views(const struct packed_arena *arena, size_t first_column) {
  bool mapped = true;
  for (size_t column = first_column; mapped && column <= LAST_COLUMN; column++)
    mapped = os_map_view(&arena->pages, packed_view(arena, column));
  os_seal_shared_pages(&arena->pages);
  return mapped;
}

// An emulator may accept the calls and give copies.
static bool do_views_agree(const struct packed_arena *arena) {
  volatile char *first = (volatile char *)packed_view(arena, FIRST_COLUMN);
  *first = 1;
  return *(volatile char *)packed_view(arena, LAST_COLUMN) == 1;
}

static void unmap_arena(struct packed_arena *arena) {
  if (!arena->trimmed) unmap_pages((void *)arena->start, length_of_arena(arena));
  if (!arena->frozen) os_drop_shared_pages(&arena->pages);
  arena->start = 0;
}

static bool map_arena(struct packed_arena *arena, size_t sheet_count) {
  *arena = (struct packed_arena){.sheet_count = sheet_count, .pages.length = sheet_count * sheet_length()};
  size_t length = length_of_arena(arena), header_length = sheet_count * COLUMNS * GRANULE;
  if (address_space_limit() / ADDRESS_ROOM_FACTOR < length) return false;
  if (!os_make_shared_pages(&arena->pages, arena->pages.length)) return false;
  if (!(arena->start = (uintptr_t)reserve_pages(length, GRANULE))) {
    os_seal_shared_pages(&arena->pages);
    os_drop_shared_pages(&arena->pages);
    return false;
  }
  os_refuse_huge_pages((void *)arena->start, header_length);
  if (map_views(arena, FIRST_COLUMN) && open_reserved_pages(arena->start, header_length) && do_views_agree(arena))
    return true;
  unmap_arena(arena);
  return false;
}

static struct packed_arena *new_arena(void) {
  size_t index = 0;
  while (index < packed_arena_count && packed_arenas[index].start) index++;
  if (index == MOST_ARENAS || !map_arena(&packed_arenas[index], has_open_arena() ? MOST_SHEETS : FIRST_SHEETS)) {
    STORE(refusals_left, BLOCKS_BETWEEN_TRIES);
    return NULL;
  }
  if (index == packed_arena_count) STORE(packed_arena_count, index + 1);
  return &packed_arenas[index];
}

static uint64_t column_bits(size_t first, size_t count) { return (((uint64_t)1 << count) - 1) << first; }

// The first of `count` neighbouring free columns, or 0.
static size_t free_columns_in(const struct sheet *sheet, size_t count) {
  uint64_t starts = ~sheet->used & column_bits(FIRST_COLUMN, LAST_COLUMN);
  for (size_t more = 1; starts && more < count; more++) starts &= starts >> 1;
  return starts ? (size_t)__builtin_ctzll(starts) : 0;
}

struct columns {
  struct packed_arena *arena;
  size_t sheet, first;
};

// The lowest that are free, so that memory which is in use fills up before more is touched.
static struct columns find_columns(size_t count) {
  for (size_t index = 0; index < packed_arena_count; index++) {
    struct packed_arena *arena = &packed_arenas[index];
    for (size_t sheet = arena->next_sheet; is_open_arena(arena) && sheet < arena->sheet_count; sheet++) {
      size_t first = free_columns_in(&arena->sheets[sheet], count);
      if (first) return (struct columns){arena, sheet, first};
      if (sheet == arena->next_sheet && !free_columns_in(&arena->sheets[sheet], 1)) arena->next_sheet++;
    }
  }
  return (struct columns){new_arena(), 0, FIRST_COLUMN};
}

static size_t columns_of(unsigned size_class) { return size_classes[size_class].capacity / column_width(); }

static void free_columns(struct span *span) {
  struct packed_arena *arena = &packed_arenas[span->arena];
  size_t place = ((uintptr_t)span - arena->start) / GRANULE, sheet = place / COLUMNS;
  uint64_t bits = column_bits(place % COLUMNS, columns_of(span->size_class));
  os_discard_pages((uintptr_t)span, page_size());
  lock(LOCK_SPANS);
  arena->sheets[sheet].used &= ~bits;
  arena->next_sheet = MIN(arena->next_sheet, sheet);
  if (--arena->spans_out == 0 && arena->frozen)
    unmap_arena(arena);
  else if (!arena->sheets[sheet].used && !arena->frozen)
    os_empty_shared_pages(&arena->pages, sheet * sheet_length(), sheet_length());
  unlock(LOCK_SPANS);
}

struct span *new_packed_span(unsigned size_class) {
  lock(LOCK_SPANS);
  struct columns found = find_columns(columns_of(size_class));
  bool was_used = false;
  if (found.arena) {
    struct sheet *sheet = &found.arena->sheets[found.sheet];
    was_used = sheet->ever_used >> found.first & 1;
    sheet->used |= column_bits(found.first, columns_of(size_class));
    sheet->ever_used |= column_bits(found.first, 1);
    found.arena->spans_out++;
  }
  unlock(LOCK_SPANS);
  if (!found.arena) return NULL;

  struct span *span = packed_header(found.arena, found.sheet, found.first);
  uintptr_t pages = packed_view(found.arena, found.first) + found.sheet * sheet_length();
  if (was_used) memset(span, 0, size_classes[size_class].first);
  span->first = pages + found.first * column_width() - (uintptr_t)span;
  span->stride = page_size();
  span->count = PACKED_SLOTS;
  span->size_class = (uint8_t)size_class;
  span->arena = (uint8_t)(found.arena - packed_arenas);
  span->length = sheet_length();
  note_heap_growth((size_t)PACKED_SLOTS * size_classes[size_class].capacity);
  if ((!was_used || os_open_view_pages(pages, span->length)) && enter_span(span)) return span;
  free_columns(span);
  return NULL;
}

void retire_packed_span(struct span *span) {
  forget_span(span);
  // Every fork would copy the marks of its closed pages.
  if (span->frozen) {
    os_open_view_pages(first_page_of(span), span->length);
    os_discard_pages(first_page_of(span), span->length);
  }
  free_columns(span);
}

void each_packed_span(struct packed_arena *arena, void (*visit)(struct span *, void *context), void *context) {
  for (size_t sheet = 0; sheet < arena->sheet_count; sheet++) {
    for (size_t column = FIRST_COLUMN; arena->sheets[sheet].used && column <= LAST_COLUMN; column++) {
      struct span *span = packed_header(arena, sheet, column);
      if (is_in_heap((uintptr_t)span)) visit(span, context);
    }
  }
}

// Unmaps what lies between the end of the last part that is kept and this one.
static void keep_part(uintptr_t *kept_until, uintptr_t start, size_t length) {
  unmap_pages((void *)*kept_until, start - *kept_until);
  *kept_until = start + length;
}

static void keep_header(struct span *span, void *kept_until) { keep_part(kept_until, (uintptr_t)span, GRANULE); }

void trim_arena(struct packed_arena *arena) {
  if (!arena->start || !arena->frozen || arena->trimmed) return;
  uintptr_t kept_until = arena->start;
  each_packed_span(arena, keep_header, &kept_until);
  for (size_t column = FIRST_COLUMN; column <= LAST_COLUMN; column++) {
    for (size_t sheet = 0; sheet < arena->sheet_count; sheet++) {
      struct span *span = packed_header(arena, sheet, column);
      if (is_in_heap((uintptr_t)span)) keep_part(&kept_until, first_page_of(span), span->length);
    }
  }
  keep_part(&kept_until, arena->start + length_of_arena(arena), 0);
  arena->trimmed = true;
}
