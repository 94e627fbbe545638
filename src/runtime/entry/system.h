// How the runtime takes the place of each system's allocator. linux/ and darwin/ in this room have these.
#pragma once

#include "../os/os.h"

// Runs from the library's constructor, and again if the app starts the runtime itself.
void os_start(void);
// As pthread_atfork, but nothing allocates between `prepare` and the other two.
void os_on_fork(void (*prepare)(void), void (*parent)(void), void (*child)(void));

// A block that the system's own allocator made. The size is 0 for anything else.
size_t os_foreign_size(void *pointer);
void os_foreign_free(void *pointer);
