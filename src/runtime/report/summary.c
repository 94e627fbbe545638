#include "summary.h"

#include <unistd.h>

#include "../os/pages.h"
#include "../os/session.h"
#include "../os/text.h"
#include "../records/types.h"
#include "../traps/fill.h"
#include "notices.h"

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
  bool is_closed = slot.block && (slot.block->flags & PAGES_CLOSED) && fault->address - slot.start <= block_size(slot);
  if (is_closed || (slot.block && incident->message)) {
    bool write = fault->machine.access == ACCESS_WRITE;
    text_format(summary, write ? NOTICE_WRITTEN : NOTICE_USED);
    return write ? "write-after-free" : "use-after-free";
  }
  text_format(summary, fault->stack_overflow ? NOTICE_OVERFLOW : NOTICE_CRASH, signal_name(fault->signal));
  for (size_t index = 0; index < incident->slot_count && (!fault->has_address || tag_in(fault->address)); index++) {
    const struct block *block = incident->slots[index].block;
    if (!block || !is_dead(block)) continue;
    text_format(summary, ", perhaps on a value from freed memory");
    break;
  }
  return "crash";
}

static const char *summarize_bad_free(const struct incident *incident, const char *class_name, struct text *summary) {
  struct slot slot = incident->slots[0];
  if (slot.block && slot.start == incident->address) {
    text_format(summary, NOTICE_FREED_TWICE, "freed", class_name ? class_name : "block");
    return "double-free";
  }
  if (slot.block && is_dead(slot.block) && tag_in(incident->address) && incident->address >> 48 == PLAIN_FREED >> 48) {
    text_format(summary, NOTICE_PASSED_TO_FREE);
    return "use-after-free";
  }
  text_format(summary, NOTICE_INVALID_FREE, incident->address);
  return "invalid-free";
}

static const char *summarize(const struct incident *incident, const char *class_name, struct text *summary) {
  switch (incident->type) {
    case INCIDENT_MESSAGE:
      if (starts_with(incident->selector, "swift_re") && !is_objc_class(incident->class_type)) {
        text_format(summary, NOTICE_USED);
        return "use-after-free";
      }
      text_format(summary, NOTICE_MESSAGE, class_name ? class_name : "?", incident->selector,
                  class_name ? class_name : "object");
      return "zombie-message";
    case INCIDENT_DAMAGE:
      text_format(summary, NOTICE_WRITTEN);
      return "write-after-free";
    case INCIDENT_CALL:
      text_format(summary, incident->writes ? NOTICE_WRITTEN : NOTICE_USED);
      return incident->writes ? "write-after-free" : "use-after-free";
    case INCIDENT_BAD_FREE:
      return summarize_bad_free(incident, class_name, summary);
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
