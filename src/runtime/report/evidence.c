#include "evidence.h"

#include <unistd.h>

#include "../heap/thread.h"
#include "../os/machine.h"
#include "../os/session.h"
#include "../records/method_names.h"
#include "../records/types.h"
#include "../stacks/stack_store.h"
#include "../stacks/unloaded_modules.h"

void start_evidence(struct evidence *evidence) {
  static uint32_t editions;
  text_clear(&evidence->lines);
  evidence->edition = ADD(editions, 1);
  evidence->module_count = 0;
  text_format(&evidence->lines, "{\"lldbZombieReport\":1,\"process\":{\"name\":%q,\"pid\":%i},", os_process_name(),
              getpid());
  text_format(&evidence->lines, "\"platform\":{\"os\":%q,\"arch\":%q}}\n", os_name(), MACHINE_NAME);
}

static void write_module(struct text *text, size_t id, const struct module *module,
                         const struct module_identity *identity) {
  // Too large for the small signal stack that a program may have set.
  static struct module_identity loaded;
  if (!identity) {
    os_identify_module(module, &loaded);
    identity = &loaded;
  }
  text_format(text, "{\"module\":{\"id\":%u,\"path\":%q,\"slide\":%a,\"app\":%s", (uint64_t)id, identity->path,
              module->slide, module->app ? "true" : "false");
  if (identity->build_id_size) {
    text_format(text, ",\"buildId\":\"");
    text_hex_bytes(text, identity->build_id, identity->build_id_size);
    text_format(text, "\"");
  }
  text_format(text, "}}\n");
}

void write_location(struct evidence *evidence, struct text *text, uintptr_t address, uint16_t unloads, bool is_code) {
  struct module module;
  const struct module_identity *unloaded;
  text_format(text, "\"address\":%a,", address);
  if (!module_at_the_time(address, unloads, &module, &unloaded)) return;

  size_t id = 0;
  while (id < evidence->module_count &&
         (evidence->modules[id].start != module.start || evidence->modules[id].unloaded != unloaded))
    id++;
  if (id == MOST_REPORTED_MODULES) return;
  if (id == evidence->module_count) {
    evidence->modules[id].start = module.start;
    evidence->modules[evidence->module_count++].unloaded = unloaded;
    write_module(&evidence->module_lines, id, &module, unloaded);
  }
  text_format(text, "\"module\":%u,", (uint64_t)id);

  struct text method = TEXT_ON_STACK(384);
  if (is_code && !unloaded && write_method_name(&method, address - 1) && !method.cut)
    text_format(text, "\"method\":%q,", text_string(&method));
}

static void write_stack(struct evidence *evidence, uint32_t number) {
  struct stack *stack = stack_numbered(number);
  struct text *text = &evidence->stack_lines;
  if (stack->written_in == evidence->edition) return;
  stack->written_in = evidence->edition;
  text_format(text, "{\"stack\":{\"id\":%i,%s%s\"frames\":[", (int)number, stack->exact ? "\"exact\":true," : "",
              stack->truncated ? "\"truncated\":true," : "");
  for (size_t index = 0; index < stack->depth; index++) {
    text_format(text, "{");
    write_location(evidence, text, stack->pcs[index], stack->unloads, true);
    text_close(text, "},");
  }
  text_close(text, "]}}\n");
}

void write_trace(struct evidence *evidence, uint32_t stack, uint16_t thread) {
  if (stack) write_stack(evidence, stack);
  text_format(&evidence->lines, "\"stack\":%i,", (int)stack);
  if (thread) text_format(&evidence->lines, "\"thread\":%i,", (int)thread);
}

void write_named_trace(struct evidence *evidence, const char *name, uint32_t stack, uint16_t thread) {
  if (!stack) return;
  text_format(&evidence->lines, "%q:{", name);
  write_trace(evidence, stack, thread);
  text_close(&evidence->lines, "},");
}

void write_references(struct evidence *evidence) {
  text_append(&evidence->lines, evidence->module_lines.bytes, evidence->module_lines.length);
  text_append(&evidence->lines, evidence->stack_lines.bytes, evidence->stack_lines.length);
  text_clear(&evidence->module_lines);
  text_clear(&evidence->stack_lines);
}

// Only a module's code is copied, never what a wild jump has landed in.
static void write_instruction(struct text *text, uintptr_t pc) {
  struct module module;
  size_t length = 0;
  if (!os_module_at(pc, &module)) return;
  while (length < LONGEST_INSTRUCTION && os_is_readable(pc + length)) length++;
  text_format(text, "\"instruction\":\"");
  text_hex_bytes(text, (const uint8_t *)pc, length);
  text_format(text, "\",");
}

static void write_fault(struct text *text, const struct fault *fault) {
  const struct machine_state *machine = &fault->machine;
  text_format(text, "\"fault\":{\"signal\":%q,\"code\":%i,", signal_name(fault->signal), fault->code);
  if (fault->has_address) text_format(text, "\"address\":%a,", fault->address);
  if (fault->has_address && machine->access != ACCESS_UNKNOWN)
    text_format(text, "\"write\":%s,", machine->access == ACCESS_WRITE ? "true" : "false");
  if (fault->target) text_format(text, "\"target\":%a,", (uintptr_t)fault->target);
  if (fault->stack_overflow) text_format(text, "\"stackOverflow\":true,");
  if (fault->handled) text_format(text, "\"handled\":true,");
  if (fault->address != machine->frame.pc) write_instruction(text, machine->frame.pc);
  text_format(text, "\"registers\":{");
  for (size_t index = 0; index < COUNT_OF(register_names); index++)
    text_format(text, "%q:%a,", register_names[index], (uintptr_t)machine->registers[index]);
  text_close(text, "}},");
}

void write_incident(struct evidence *evidence, const struct incident *incident, size_t id, uint16_t thread) {
  static const char *const type_names[] = {"message", "fault", "damage", "bad-free", "call"};
  struct text *text = &evidence->lines;
  text_format(text, "{\"incident\":{\"id\":%u,\"type\":%q,", (uint64_t)id, type_names[incident->type]);
  write_named_trace(evidence, "access", incident->access, thread);
  if (incident->fault)
    write_fault(text, incident->fault);
  else
    text_format(text, "\"address\":%a,", incident->address);
  if (incident->slot_count && ended_before_start(incident->slots[0].block->free_thread, thread))
    text_format(text, "\"afterFreeingThread\":true,");
  if (incident->selector) text_format(text, "\"selector\":%q,", incident->selector);
  if (incident->message) text_format(text, "\"trap\":%q,", incident->message);
  if (incident->function)
    text_format(text, "\"function\":%q,%s", incident->function, incident->writes ? "\"write\":true," : "");
  if (incident->region) text_format(text, "\"region\":%q,", incident->region);
  if (incident->type == INCIDENT_DAMAGE)
    text_format(text, "\"length\":%u,\"foundAt\":%q,%s", (uint64_t)incident->damage.length,
                incident->damage.at_exit ? "exit" : "eviction",
                incident->damage.after_neighbour ? "\"afterNeighbour\":true," : "");
  text_close(text, "}}\n");

  // The zombie's record has gone, but its isa still says what it was.
  if (incident->class_type && incident->slot_count == 0)
    text_format(text, "{\"block\":{\"incident\":%u,\"start\":%a,\"state\":\"reusable\",\"className\":%q}}\n",
                (uint64_t)id, incident->address, types[incident->class_type].name);
}

void write_counts(struct text *text, const uint64_t *counts, size_t count) {
  static const char *const limit_names[LIMIT_COUNT] = {
      "stacks-shortened", "stacks-full",  "classes-full",  "history-full",  "guards-full", "tags-spent",
      "memory-pressure",  "large-blocks", "own-allocator", "findings-full", "sanitizer",   "mappings-short"};
  text_format(text, "{\"counts\":[");
  for (size_t index = 0; index < count; index++) text_format(text, "%u,", counts[index]);
  text_close(text, "],\"limits\":[");
  for (int limit = 0; limit < LIMIT_COUNT; limit++)
    if (limits_reached & 1U << limit) text_format(text, "%q,", limit_names[limit]);
  text_close(text, "]}\n{\"end\":true}\n");
}
