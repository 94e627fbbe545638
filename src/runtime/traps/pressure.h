// Keeps the quarantine small enough that a program that fits in memory alone still fits.
#pragma once

#include "../os/base.h"

struct thread;

void set_up_budget(void);
size_t quarantine_budget(void);
// Whether a limit on the process's memory has lowered the budget.
bool is_memory_tight(void);
// Whether so many bytes can be spared beyond the budget.
bool is_memory_plentiful(size_t more);

// Call this as the heap grows, before taking `wanted` more bytes. It looks at the system only now and then.
void watch_memory_room(struct thread *, size_t wanted);

// For when a limit has changed.
void look_at_memory_room(void);

// The budget stays 0 until `set_up_budget`.
void empty_quarantine(struct thread *);

// Empties the quarantine, because memory ran out or the system asked. Gives false if it held nothing.
bool give_everything_back(void);
bool give_everything_back_in(struct thread *);
