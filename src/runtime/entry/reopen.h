// Opens a closed dead block, so that the program or a debugger can go on, and closes it again afterwards.
#pragma once

#include "../heap/heap.h"
#include "../os/fault.h"

// It holds its fill the first time, and from then on whatever it is left with.
bool open_dead_block(struct slot);
void close_dead_block(struct slot);

// Also notes the block, for `close_opened_blocks`. One that there is no room to note stays open.
bool open_for_a_while(struct opened_blocks *, struct slot);
void close_opened_blocks(struct opened_blocks *);
