#include "unwind_tables.h"

#include "modules.h"

// Pointer encodings, from the Linux Standard Base.
enum { FORMAT_BITS = 0x0f, SIGNED_4 = 0x0b, RELATIVE_TO_ITSELF = 0x10, RELATIVE_TO_TABLE = 0x30, BASE_BITS = 0x70 };

uint64_t read_fixed(const uint8_t **at, size_t size) {
  uint64_t value = 0;
  memcpy(&value, *at, size);
  *at += size;
  return value;
}

static uint64_t read_base_128(const uint8_t **at, bool is_signed) {
  uint64_t value = 0;
  unsigned shift = 0;
  uint8_t byte;
  do {
    byte = *(*at)++;
    if (shift < 64) value |= (uint64_t)(byte & 0x7f) << shift;
    shift += 7;
  } while (byte & 0x80);
  return is_signed && shift < 64 && (byte & 0x40) ? value | UINT64_MAX << shift : value;
}

uint64_t read_unsigned(const uint8_t **at) { return read_base_128(at, false); }

int64_t read_signed(const uint8_t **at) { return (int64_t)read_base_128(at, true); }

static uintptr_t read_encoded(const uint8_t **at, uint8_t encoding) {
  uintptr_t base = (encoding & BASE_BITS) == RELATIVE_TO_ITSELF ? (uintptr_t)*at : 0;
  switch (encoding & FORMAT_BITS) {
    case 0x1:
    case 0x9:
      return base + read_base_128(at, encoding & 0x8);
    case 0x2:
      return base + read_fixed(at, 2);
    case 0x3:
      return base + read_fixed(at, 4);
    case 0xa:
      return base + (uintptr_t)(int16_t)read_fixed(at, 2);
    case SIGNED_4:
      return base + (uintptr_t)(int32_t)read_fixed(at, 4);
    default:
      return base + read_fixed(at, 8);
  }
}

static const uint8_t *search_index(const uint8_t *index, uintptr_t pc) {
  const uint8_t *at = index + 4;
  if (index[0] != 1 || index[3] != (RELATIVE_TO_TABLE | SIGNED_4)) return NULL;
  read_encoded(&at, index[1]);
  size_t low = 0, high = read_encoded(&at, index[2]);
  const struct {
    int32_t function, entry;
  } *rows = (const void *)at;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if ((uintptr_t)index + (uintptr_t)(intptr_t)rows[middle].function <= pc)
      low = middle + 1;
    else
      high = middle;
  }
  return low > 0 ? index + rows[low - 1].entry : NULL;
}

// Gives how the group's addresses are encoded.
static uint8_t read_common_entry(const uint8_t *at, struct frame_entry *entry, bool *has_extra_data) {
  uint64_t length = read_fixed(&at, 4);
  entry->common_end = at + length;
  uint8_t version = at[4], encoding = 0;
  const char *augmentation = (const char *)at + 5;
  at = (const uint8_t *)augmentation + strlen(augmentation) + 1 + (version >= 4 ? 2 : 0);
  entry->code_factor = read_unsigned(&at);
  entry->data_factor = read_signed(&at);
  entry->return_register = version == 1 ? *at++ : read_unsigned(&at);
  entry->is_signal_frame = strchr(augmentation, 'S') != NULL;
  *has_extra_data = *augmentation == 'z';
  uint64_t extra = *has_extra_data ? read_unsigned(&at) : 0;
  entry->common = at + extra;
  for (; *has_extra_data && *augmentation; augmentation++) {
    if (!strchr("LPR", *augmentation)) continue;
    uint8_t its_encoding = *at++;
    if (*augmentation == 'R') encoding = its_encoding;
    if (*augmentation == 'P') read_encoded(&at, its_encoding);
  }
  return encoding;
}

bool find_frame_entry(uintptr_t pc, struct frame_entry *entry) {
  struct module module;
  const ElfW(Phdr) *index = os_module_at(pc, &module) ? segment_of_type(&module, PT_GNU_EH_FRAME) : NULL;
  const uint8_t *at = index ? search_index((const uint8_t *)(module.slide + index->p_vaddr), pc) : NULL;
  if (!at) return false;
  uint64_t length = read_fixed(&at, 4);
  if (length == 0 || length == UINT32_MAX) return false;
  entry->own_end = at + length;

  bool has_extra_data;
  uint64_t back = read_fixed(&at, 4);
  uint8_t encoding = read_common_entry(at - 4 - back, entry, &has_extra_data);
  entry->function_start = read_encoded(&at, encoding);
  uintptr_t size = read_encoded(&at, encoding & FORMAT_BITS);
  uint64_t extra = has_extra_data ? read_unsigned(&at) : 0;
  entry->own = at + extra;
  return pc - entry->function_start < size;
}

uintptr_t os_function_start(uintptr_t pc) {
  struct frame_entry entry;
  return find_frame_entry(pc, &entry) ? entry.function_start : 0;
}
