// A guarded block's pages are gone once it is freed. A debugger gets them back for as long as it looks at its fields.
#include "reopen.h"

// Gives 1 if the address is in a closed block, which now holds its fill.
EXPORT int lldb_zombie_debugger_open(uintptr_t address) {
  KEEP_ERRNO;
  struct slot slot = slot_at(address);
  if (!slot.block || slot.block->state != BLOCK_HELD || !(slot.block->flags & PAGES_CLOSED)) return 0;
  return open_dead_block(slot);
}

// For a block that was opened above.
EXPORT int lldb_zombie_debugger_close(uintptr_t address) {
  KEEP_ERRNO;
  struct slot slot = slot_at(address);
  if (slot.block && slot.block->state == BLOCK_HELD && !(slot.block->flags & PAGES_CLOSED)) close_dead_block(slot);
  return 1;
}
