// A fresh page costs far more than filling it does. So the pages of a dead large block move on to the next one, while
// its addresses stay behind.
#pragma once

#include "heap.h"

// Takes the pages of a large span whose contents are no longer needed.
void keep_spare_pages(struct span *);
// Gives whether the new span got pages, which have any contents.
bool give_spare_pages(struct span *);
// Moves a large block's contents without copying them. Gives false if they must be copied.
bool move_pages_between(struct span *from, struct span *to);
// As a large span's pages are closed or unmapped.
void forget_moved_pages(struct span *);
void unmap_spare_pages(void);
