// The first word on a finding, from inside the process: one line for a tester, and the app's callback.
#pragma once

#include "../lldb_zombie.h"
#include "findings.h"

void set_finding_callback(lldb_zombie_callback, void *context);
// `path` is NULL if the report could not be stored.
void announce_finding(const struct incident *, const char *path);
