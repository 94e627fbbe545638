// Where this process's field report goes.
#pragma once

#include "../os/text.h"

// Reads the folder from the environment, before the program can change that or its own folder.
void choose_report_folder(void);
void set_report_folder(const char *folder);

// Stores the two parts as NAME-PID.zombie. If that fails they go to standard error: the first time,
// and again with `last` if there is more by then.
void store_report_file(const struct text *lines, const struct text *end, bool last);
// NULL if the report could not be stored.
const char *report_file_path(void);
void forget_report_file(void);
// From now on the report is written in this folder, whose name must last. Gives the folder that it had.
const char *move_reports(const char *folder);

// The file appears whole or not at all.
bool write_file_whole(const char *path, const struct text *lines, const struct text *end);
