// The page that lldb-zombie shares with every process of a run. Its twin is
// src/engines/runtime/layout.ts. A process with no session has a private one.
#pragma once

#include "base.h"

enum { SESSION_MAGIC = 0x424d4f5a, SESSION_VERSION = 1, SESSION_SIZE = 65536, CLASS_TALLIES = 510 };

// In the order of their choices in src/core/options.ts.
enum scribble { SCRIBBLE_TRACEABLE, SCRIBBLE_PLAIN, SCRIBBLE_OFF };
enum guard { GUARD_AUTO, GUARD_ALL, GUARD_OFF };

// In the order of LIMITS in src/core/evidence.ts.
enum limit {
  LIMIT_STACKS_SHORTENED,
  LIMIT_STACKS_FULL,
  LIMIT_CLASSES_FULL,
  LIMIT_HISTORY_FULL,
  LIMIT_GUARDS_FULL,
  LIMIT_TAGS_SPENT,
  LIMIT_MEMORY_PRESSURE,
  LIMIT_LARGE_BLOCKS,
  LIMIT_OWN_ALLOCATOR,
  LIMIT_FINDINGS_FULL,
  LIMIT_SANITIZER,
  LIMIT_MAPPINGS_SHORT,
  LIMIT_GUARD_ALL_STOPPED,
  LIMIT_COUNT,
};

struct class_tally {
  int64_t count, bytes;
  char name[112];
};

struct session {
  uint32_t magic, version;

  // Written by lldb-zombie, at any time.
  volatile uint8_t zombies, scribble, catcher, guard, history, keep_going;
  volatile uint8_t under_debugger, cancel_search;
  volatile uint32_t go_on_after_stop;
  int32_t parent_pid;  // or 0 where a tool starts the program

  // Written by the runtime.
  int32_t main_pid;
  uint32_t limits, findings, stops;
  uint64_t stopped_thread;
  volatile uint32_t searching;
  uint32_t class_count;

  // Written by lldb-zombie: LLDB is running an expression in the debugged process.
  volatile uint8_t in_expression;

  // Written by the runtime in the debugged process only.
  _Alignas(64) uint64_t held_bytes;
  uint64_t held_blocks, budget_bytes;
  uint64_t describe, page_map, code_start, code_end;
  _Alignas(64) struct class_tally classes[CLASS_TALLIES];

  // Written by the runtime: the blocks that have been freed, by whether their pages were closed.
  _Alignas(128) uint64_t guarded_frees;
  uint64_t unguarded_frees;
};

_Static_assert(sizeof(struct session) == SESSION_SIZE, "layout");
_Static_assert(offsetof(struct session, zombies) == 8 && offsetof(struct session, parent_pid) == 20, "layout");
_Static_assert(offsetof(struct session, stopped_thread) == 40 && offsetof(struct session, held_bytes) == 64, "layout");
_Static_assert(offsetof(struct session, describe) == 88 && offsetof(struct session, classes) == 128, "layout");
_Static_assert(offsetof(struct session, guarded_frees) == 65408, "layout");

extern struct session *session;
// The folder of the shared page, or "" with a private one.
extern const char *session_folder;
// This is the process that LLDB controls, and not a child of it.
extern bool is_debuggee;
// The limits that this process has reached, a bit for each.
extern uint32_t limits_reached;

// Maps the page that the environment names, if any.
void join_session(void);
bool join_session_in(const char *folder);
void note_limit(enum limit);
