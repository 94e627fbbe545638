// The runtime's handler stays installed for the signals of a crash. What the program asks for is
// kept beside it, shown to the program when it asks, and carried out by `pass_signal_on`.
#pragma once

#include "../os/os.h"

typedef void (*signal_handler)(int);

void take_over_signals(void);
// What signal() and its variants do, with these sigaction flags.
signal_handler set_handler(int number, signal_handler, int flags, signal_handler (*real)(int, signal_handler));

// Whether the program has a handler that the system would have run.
bool program_handles(int signal, bool stack_overflow);

// Does what would have happened with no runtime. If that is to die, it happens as the handler returns.
void pass_signal_on(int signal, siginfo_t *, void *context, bool handled);

// Has the signal come to this thread as soon as the handler with this context returns.
void raise_after_return(int signal, void *context);
