// All that differs between operating systems. Each system's folder has these functions, and none
// of them may allocate or change errno.
#pragma once

#include <signal.h>

#include "base.h"

// INTERPOSE(type, name, parameters...) replaces a function, REAL(name) is the one replaced, and
// os_thread_slot() and os_set_thread_slot() keep one word for each thread.
// os_tags_objects_in_low_bits() is fixed for the life of the process.
// Until os_may_allocate(), blocks come from os_allocate_early(). PRELOAD_VARIABLE names the loader's list.
// SYMBOL, BEGIN_FUNCTION and END_FUNCTION are for assembly. The linker gathers all that is IN_LINKER_TABLE(name).
#ifdef __APPLE__
#include "darwin/inline.h"
#else
#include "linux/inline.h"
#endif

// Memory

void os_prefer_huge_pages(void *start, size_t size);
void os_refuse_huge_pages(void *start, size_t size);
// Makes pages that are about to be written real all at once, which is quicker than a fault for each.
void os_prepare_pages(uintptr_t start, size_t size);
// Gives the pages' contents back to the system. They stay usable, with any contents.
void os_discard_pages(uintptr_t start, size_t size);
// A closed page faults on any use and takes no memory.
bool os_close_pages(uintptr_t start, size_t size);
bool os_open_pages(uintptr_t start, size_t size);
// Whether pages close without splitting their mapping: private ones, or those of a view (views.h).
bool os_has_guard_regions(bool in_view);
// How many runs of closed pages may each split a mapping.
size_t os_page_run_limit(void);
bool os_is_readable(uintptr_t address);

// Moves pages to a new address, or gives 0. Fresh ones are left in their place.
uintptr_t os_take_pages(uintptr_t start, size_t size);
// Moves them on, over what is there, and adds fresh ones or drops some to make up the size.
bool os_place_pages(uintptr_t pages, size_t size, uintptr_t at, size_t new_size);

// Tells which pages a child of fork still shares with its parent, and so has not written to.
struct page_survey {
  int file;
  uintptr_t first, count;
  uint64_t pages[64];
};
bool os_begin_page_survey(struct page_survey *);
bool os_is_page_inherited(struct page_survey *, uintptr_t address);
void os_end_page_survey(struct page_survey *);
// Unmaps the pages of a private view (views.h) that have only been read. They come back when they are used.
void os_unmap_unwritten_pages(struct page_survey *, uintptr_t start, size_t size);
// Runs `work` only if no other thread, and no signal handler, can write to memory meanwhile.
void os_run_alone(void (*work)(void));

struct memory_room {
  size_t limit;  // the most that this process may have
  size_t left;
};
struct memory_room os_memory_room(void);

// The process

const char *os_name(void);
const char *os_process_name(void);
// Whether getenv works yet.
bool os_has_environment(void);
bool os_is_debugged(void);
uint64_t os_thread_id(void);
// Of the calling thread, or 0 if it is not known.
uintptr_t os_stack_top(bool is_main_thread);
// Sends a signal to the calling thread.
void os_raise(int signal);
// Unlike nanosleep, it is not a point at which a thread can be cancelled.
void os_sleep_briefly(void);

// Modules

struct module {
  uintptr_t start, end, slide;
  const void *header;
  bool app;  // the main program, or a library outside the system's folders
};

enum { PATH_ROOM = 1024, BUILD_ID_ROOM = 32 };

struct module_identity {
  char path[PATH_ROOM];
  uint8_t build_id[BUILD_ID_ROOM];
  size_t build_id_size;
};

// These take no lock.
bool os_module_at(uintptr_t address, struct module *module);
void os_each_module(void (*visit)(const struct module *, void *context), void *context);
void os_each_data_range(const struct module *, void (*visit)(uintptr_t start, uintptr_t end, void *context),
                        void *context);
void os_identify_module(const struct module *, struct module_identity *);

// Frames

enum frame_kind {
  FRAME_OUTERMOST,
  FRAME_FROM_SP,
  FRAME_FROM_FP,
  FRAME_REALIGNED,  // the caller's stack pointer is stored `size` words below the frame pointer
  FRAME_SIGNAL,
  FRAME_GUESSED,  // as FRAME_FROM_FP, for code with no unwind tables, so it may be wrong
};

// How to get from a frame to its caller's. The caller's stack pointer is `size` words above the
// base register. The return address and frame pointer are stored so many words below that, or 0 if not.
struct frame_rule {
  uint64_t kind : 4, size : 20, return_at : 20, fp_at : 20;
};

struct frame {
  uintptr_t pc, sp, fp, lr;
};

struct frame_rule os_frame_rule(uintptr_t pc);
// The first address of the function, or 0.
uintptr_t os_function_start(uintptr_t pc);
// The context that a signal frame at `sp` saved.
const void *os_signal_context(uintptr_t sp);

// Faults

enum { MOST_REGISTERS = 33 };
enum access { ACCESS_UNKNOWN, ACCESS_READ, ACCESS_WRITE };

struct machine_state {
  struct frame frame;
  uint64_t registers[MOST_REGISTERS];  // in the order of `register_names` in machine.h
  enum access access;
};

void os_read_context(const void *context, struct machine_state *);
void os_set_program_counter(void *context, uintptr_t pc);
// Whether the signal was sent, not raised by an instruction that will raise it again.
bool os_signal_was_sent(const siginfo_t *, const void *context);
bool os_has_fault_address(const siginfo_t *, const void *context);
