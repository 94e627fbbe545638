// Decides what a signal means: a zombie to wake, a finding, or the program's own business.
#pragma once

#include "../os/fault.h"

void handle_signal(int signal, siginfo_t *, void *context);
