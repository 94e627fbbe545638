#include "findings.h"

#include <pthread.h>
#include <stdlib.h>

#include "../heap/thread.h"
#include "../os/machine.h"
#include "../os/session.h"
#include "../stacks/stack_store.h"
#include "../traps/quarantine.h"
#include "evidence.h"
#include "holders.h"
#include "report_file.h"
#include "stops.h"
#include "summary.h"

enum { MOST_FINDINGS = 512 };

static struct {
  uint64_t writer;  // the thread that holds the lock on all this
  size_t count;
  bool counts_changed;
  uint64_t keys[MOST_FINDINGS], repeats[MOST_FINDINGS];
  uint32_t stops[MOST_FINDINGS + 1];
  struct evidence evidence;
  struct holders holders[MOST_CANDIDATES];
} found;

size_t finding_count(void) { return found.count; }

void forget_findings(void) {
  found.writer = 0;
  found.count = 0;
  found.counts_changed = false;
  forget_report_file();
}

// Gives false if this thread holds it already, which means that writing the report has itself crashed.
static bool lock_findings(void) {
  uint64_t self = os_thread_id(), none = 0;
  for (unsigned tries = 0; !SWAP_IF(found.writer, none, self); tries++, none = 0) {
    if (none == self) return false;
    back_off(tries);
  }
  return true;
}

static uint64_t key_of(const struct incident *incident) {
  const struct block *block = incident->slots[0].block;
  // One call of a library may touch a closed block with many instructions.
  bool is_guard = incident->type == INCIDENT_FAULT && block && block == slot_at(incident->address).block;
  uint64_t place = is_guard ? app_place_of(incident->access) : place_of(incident->access);
  uint64_t key = mix(mix(incident->type + 1, place), incident->class_type);
  for (const char *letter = incident->selector; letter && *letter; letter++) key = mix(key, (uint8_t)*letter);
  if (incident->type == INCIDENT_FAULT)
    key = mix(key, (uint64_t)incident->fault->signal << 1 | incident->fault->handled);
  if (incident->type == INCIDENT_DAMAGE && block)
    key = mix(mix(key, place_of(block->alloc_stack)), place_of(block->free_stack));
  return key;
}

static void store_report(bool last) {
  struct text end = {0};
  write_counts(&end, found.repeats, found.count);
  store_report_file(&found.evidence.lines, &end, last);
  unmap_pages(end.bytes, end.room);
  found.counts_changed = false;
}

// The thread that freed a block may be halfway through a setter. A field that it is about to overwrite is no holder.
static void let_other_thread_finish(const struct thread *thread, const struct incident *incident) {
  enum { SLEEPS = 150 };
  const struct block *block = incident->slots[0].block;
  if (!block || !incident->access || block->free_thread == thread->number || !block->free_thread) return;
  for (int sleeps = 0; sleeps < SLEEPS && running_threads() > 1; sleeps++) os_sleep_briefly();
}

static void add_finding(struct thread *thread, const struct incident *incident, uint64_t key) {
  sigset_t mask;
  pthread_sigmask(SIG_BLOCK, NULL, &mask);
  allow_fault_signals();
  let_other_thread_finish(thread, incident);
  find_holders(incident->slots, found.holders, incident->slot_count, incident->access ? thread : NULL);
  if (found.count == 0) start_evidence(&found.evidence);
  write_incident(&found.evidence, incident, found.count, thread->number);
  for (size_t index = 0; index < incident->slot_count; index++)
    write_block(&found.evidence, incident->slots[index], found.count, &found.holders[index],
                incident->type == INCIDENT_MESSAGE);
  write_references(&found.evidence);
  REAL(pthread_sigmask)(SIG_SETMASK, &mask, NULL);

  found.keys[found.count] = key;
  found.repeats[found.count++] = 1;
  // The fault may turn out to be the program's own business, and then must not fail the run.
  if (!incident->fault || !incident->fault->handled || incident->fault->has_address || incident->fault->target)
    ADD(session->findings, 1);
  store_report(false);
  lldb_zombie_debugger_report(found.evidence.lines.bytes, found.evidence.lines.length);
}

struct outcome record_incident(struct thread *thread, const struct incident *incident) {
  KEEP_ERRNO;
  uint64_t key = key_of(incident);
  keep_in_quarantine(incident->slots[0].block);
  take_turn_to_stop();
  if (!lock_findings()) return (struct outcome){0};
  // Writing a file is a point at which a thread can be cancelled, with the lock held.
  int cancel_state;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
  size_t index = 0;
  while (index < found.count && found.keys[index] != key) index++;
  bool is_new = index == found.count && index < MOST_FINDINGS;
  if (is_new) {
    if (incident->access && !incident->fault)
      walk_stack(&thread->memos.walk, this_frame(), false, thread->memos.stack_top);
    add_finding(thread, incident, key);
  } else if (index == MOST_FINDINGS) {
    note_limit(LIMIT_FINDINGS_FULL);
  } else {
    // Stored at each doubling, so that a process that is killed leaves a count of the right size.
    uint64_t repeats = ++found.repeats[index];
    found.counts_changed = true;
    if ((repeats & (repeats - 1)) == 0) store_report(false);
  }
  STORE(found.writer, 0);
  if (is_new) announce_finding(incident, report_file_path());
  pthread_setcancelstate(cancel_state, NULL);
  if (is_new) found.stops[index] = announce_stop();
  struct outcome outcome = {true, is_new && found.stops[index], found.stops[index]};
  if (!outcome.must_stop) end_turn_to_stop();
  return outcome;
}

bool report_incident(struct thread *thread, const struct incident *incident) {
  // What the debugger runs is not the program's mistake. Damage that it comes upon is.
  if (is_debuggee && session->in_expression && incident->type != INCIDENT_DAMAGE) return true;
  struct outcome outcome = record_incident(thread, incident);
  if (outcome.must_stop) stop_here();
  return may_go_on(outcome.stop);
}

void report_damage(struct thread *thread, const struct damage *damage) {
  struct incident incident = {
      .type = INCIDENT_DAMAGE, .address = damage->first, .slots = {damage->slot}, .slot_count = 1, .damage = *damage};
  if (!report_incident(thread, &incident) && !damage->at_exit) end_program(thread);
}

void write_report(bool last) {
  KEEP_ERRNO;
  if (!LOAD(found.writer) && !found.count) return;
  if (!lock_findings()) return;
  if (found.count && (found.counts_changed || !report_file_path())) store_report(last);
  STORE(found.writer, 0);
}

void end_program(struct thread *thread) {
  write_report(true);
  leave_runtime(thread);
  if (own_thread()) own_thread()->faults.ending = true;
  abort();
}
