#include "summary.h"

#include <unistd.h>

#include "../os/pages.h"
#include "../os/session.h"
#include "../os/text.h"
#include "../records/types.h"
#include "../traps/fill.h"

static lldb_zombie_callback finding_callback;
static void *callback_context;

void set_finding_callback(lldb_zombie_callback callback, void *context) {
  callback_context = context;
  STORE(finding_callback, callback);
}

// Only what is sure without reading the instruction. The full report may say more.
static const char *summarize_fault(const struct incident *incident, struct text *summary) {
  const struct fault *fault = incident->fault;
  struct slot slot = incident->slots[0];
  if (slot.block && (slot.block->flags & PAGES_CLOSED) && fault->address - slot.start < block_size(slot)) {
    bool write = fault->machine.access == ACCESS_WRITE;
    text_format(summary, "freed memory was %s", write ? "written to" : "used");
    return write ? "write-after-free" : "use-after-free";
  }
  text_format(summary, "%s (%s)", fault->stack_overflow ? "the stack overflowed" : "it crashed",
              signal_name(fault->signal));
  for (size_t index = 0; index < incident->slot_count && (!fault->has_address || tag_in(fault->address)); index++) {
    const struct block *block = incident->slots[index].block;
    if (!block || !is_dead(block)) continue;
    text_format(summary, ", perhaps on a value from freed memory");
    break;
  }
  return "crash";
}

static const char *summarize(const struct incident *incident, const char *class_name, struct text *summary) {
  struct slot slot = incident->slots[0];
  switch (incident->type) {
    case INCIDENT_MESSAGE:
      text_format(summary, "-[%p %p] was sent to a deallocated %p", class_name ? class_name : "?", incident->selector,
                  class_name ? class_name : "object");
      return "zombie-message";
    case INCIDENT_DAMAGE:
      text_format(summary, "freed memory was written to");
      return "write-after-free";
    case INCIDENT_BAD_FREE: {
      bool twice = slot.block && slot.start == incident->address;
      text_format(summary, twice ? "a block was freed twice" : "free was given a pointer that malloc did not give");
      return twice ? "double-free" : "invalid-free";
    }
    default:
      return summarize_fault(incident, summary);
  }
}

void announce_finding(const struct incident *incident, const char *path) {
  struct text summary = TEXT_ON_STACK(400);
  struct lldb_zombie_finding finding = {
      .address = (const void *)incident->address,
      .class_name = incident->class_type ? types[incident->class_type].name : NULL,
      .selector = incident->selector,
      .report_path = path,
  };
  finding.kind = summarize(incident, finding.class_name, &summary);
  finding.summary = text_string(&summary);

  // In a session, lldb-zombie reads the report and says all of it.
  if (!*session_folder || !path) {
    struct text line = {0};
    text_format(&line, "lldb-zombie: %p: %s.", os_process_name(), finding.summary);
    text_format(&line, path ? " Please send this file: %p\n" : "\n", path);
    text_write(&line, STDERR_FILENO);
    unmap_pages(line.bytes, line.room);
  }
  lldb_zombie_callback callback = LOAD(finding_callback);
  if (callback) callback(&finding, callback_context);
}
