// The start and end of the program's threads.
#pragma once

void on_end_of_thread(void *state);
