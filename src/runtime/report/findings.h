// Keeps this process's findings, and sees that each reaches the user.
#pragma once

#include "../os/fault.h"
#include "../traps/fill.h"

enum incident_type { INCIDENT_MESSAGE, INCIDENT_FAULT, INCIDENT_DAMAGE, INCIDENT_BAD_FREE, INCIDENT_CALL };
enum { MOST_CANDIDATES = 10 };

struct incident {
  enum incident_type type;
  uintptr_t address;
  uint32_t access;  // a stack
  struct slot slots[MOST_CANDIDATES];
  size_t slot_count;

  const char *selector;
  uint16_t class_type;
  const struct fault *fault;
  const char *message;  // what a language's own trap said
  const char *region;
  const char *function;  // that was given the block
  bool writes;
  struct damage damage;
};

struct outcome {
  bool recorded;
  bool must_stop;  // for the debugger, and then end its turn
  uint32_t stop;   // the number of this finding's stop, now or earlier, or 0
};

struct thread;

// Adds the incident to the report, or counts it as a repeat. It is safe in a signal handler.
struct outcome record_incident(struct thread *, const struct incident *);
// Also stops for the debugger. Gives whether the program is to go on.
bool report_incident(struct thread *, const struct incident *);

void report_damage(struct thread *, const struct damage *);

// Aborts, so that the program's own handlers and the system's crash reporter run.
__attribute__((noreturn)) void end_program(struct thread *);

// Writes the report again if its counts have changed. With `last`, it may go to standard error.
void write_report(bool last);
size_t finding_count(void);
// A child of fork has findings of its own.
void forget_findings(void);
