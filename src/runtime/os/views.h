// One set of physical pages, seen at many addresses. Each system's folder has these functions.
#pragma once

#include "base.h"

struct shared_pages {
  uintptr_t start;  // of a view that is never closed
  size_t length;
  int file;
};

// Zeroed pages. Views of them can be mapped until they are sealed, which must be soon: it frees a file descriptor.
bool os_make_shared_pages(struct shared_pages *, size_t length);
bool os_map_view(const struct shared_pages *, uintptr_t at);
void os_seal_shared_pages(const struct shared_pages *);
// Their views stay.
void os_drop_shared_pages(const struct shared_pages *);
// Gives a part's memory back to the system.
void os_empty_shared_pages(const struct shared_pages *, size_t offset, size_t length);

// Whether a child of fork gets a copy of each view, as of any private memory. If not, it has none of them.
bool os_fork_copies_views(void);
bool os_is_view_missing(uintptr_t at);
// From now on a write through this view gets a page of its own. No write is lost meanwhile. Closed pages are opened.
bool os_make_view_private(const struct shared_pages *, uintptr_t at);

// A closed page of a view faults on any use, and keeps its contents.
bool os_close_view_pages(uintptr_t start, size_t size);
bool os_open_view_pages(uintptr_t start, size_t size);
void os_prepare_view_pages(uintptr_t start, size_t size);
