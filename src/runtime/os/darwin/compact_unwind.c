#include "compact_unwind.h"

#include <mach-o/compact_unwind_encoding.h>
#include <stddef.h>

static const void *past(const void *base, uint32_t bytes) { return (const char *)base + bytes; }

// Every kind of entry starts with its code's offset, in these bits of its first word. Gives the one that has `offset`.
static const void *entry_covering(uint32_t offset, const void *entries, uint32_t count, uint32_t size, uint32_t bits) {
  uint32_t low = 0, high = count;
  while (low < high) {
    uint32_t middle = low + (high - low) / 2;
    if ((*(const uint32_t *)past(entries, middle * size) & bits) <= offset)
      low = middle + 1;
    else
      high = middle;
  }
  return low ? past(entries, (low - 1) * size) : NULL;
}

static uint32_t compressed_encoding(const struct unwind_info_section_header *section,
                                    const struct unwind_info_compressed_second_level_page_header *page,
                                    uint32_t offset_in_page) {
  const uint32_t *entry = entry_covering(offset_in_page, past(page, page->entryPageOffset), page->entryCount,
                                         sizeof *entry, UNWIND_INFO_COMPRESSED_ENTRY_FUNC_OFFSET(UINT32_MAX));
  if (!entry) return 0;
  uint32_t index = UNWIND_INFO_COMPRESSED_ENTRY_ENCODING_INDEX(*entry), common = section->commonEncodingsArrayCount;
  return index < common ? ((const uint32_t *)past(section, section->commonEncodingsArraySectionOffset))[index]
                        : ((const uint32_t *)past(page, page->encodingsPageOffset))[index - common];
}

uint32_t compact_encoding_at(const void *unwind_info, uint32_t offset) {
  const struct unwind_info_section_header *section = unwind_info;
  if (!section || section->version != UNWIND_SECTION_VERSION) return 0;
  const struct unwind_info_section_header_index_entry *index = entry_covering(
      offset, past(section, section->indexSectionOffset), section->indexCount, sizeof *index, UINT32_MAX);
  // The last one has no page. It marks the end of the code.
  if (!index || !index->secondLevelPagesSectionOffset) return 0;

  const struct unwind_info_regular_second_level_page_header *page = past(section, index->secondLevelPagesSectionOffset);
  if (page->kind == UNWIND_SECOND_LEVEL_COMPRESSED)
    return compressed_encoding(section, (const void *)page, offset - index->functionOffset);
  const struct unwind_info_regular_second_level_entry *entry =
      entry_covering(offset, past(page, page->entryPageOffset), page->entryCount, sizeof *entry, UINT32_MAX);
  return entry ? entry->encoding : 0;
}
