// The runtime's life in a process: set-up, start and exit.
#pragma once

#include "../os/base.h"

extern int process_id;

// Makes the allocator ready. The first call comes before there is a second thread.
void set_up_runtime(void);
