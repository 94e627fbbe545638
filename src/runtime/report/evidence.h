// Writes the lines of a field report. docs/field-reports.md describes them, and
// src/formats/field-report-records.ts reads them. Nothing here takes a lock.
#pragma once

#include "../os/text.h"
#include "findings.h"
#include "holders.h"

enum { MOST_REPORTED_MODULES = 512 };

struct evidence {
  struct text lines;
  // The lines for the modules and stacks that those lines have begun to refer to.
  struct text module_lines, stack_lines;
  uint32_t edition;
  size_t module_count;
  struct {
    uintptr_t start;
    const void *unloaded;
  } modules[MOST_REPORTED_MODULES];
};

#define NO_INCIDENT SIZE_MAX

void start_evidence(struct evidence *);
void write_incident(struct evidence *, const struct incident *, size_t id, uint16_t thread);
void write_block(struct evidence *, struct slot, size_t incident, const struct holders *, bool was_messaged);
// Adds the lines for modules and stacks. They come after the finding, which a cut file then still has.
void write_references(struct evidence *);
// The last lines, which change as findings repeat.
void write_counts(struct text *, const uint64_t *counts, size_t count);

// These write members of a JSON object, each with a comma after it.
void write_trace(struct evidence *, uint32_t stack, uint16_t thread);
void write_named_trace(struct evidence *, const char *name, uint32_t stack, uint16_t thread);
void write_location(struct evidence *, struct text *, uintptr_t address, uint16_t unloads, bool is_code);
