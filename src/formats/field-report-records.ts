// The shape of each line of a field report.
import * as z from 'zod/mini';
import { LIMITS } from '../core/evidence';

// Built on first use, since most runs have no report to read.
function recordSchema() {
  const maybe = z.optional;
  const address = z.string().check(z.regex(/^0x[0-9a-f]{1,16}$/));
  const whole = z.int().check(z.gte(0));
  const moduleId = whole.check(z.lte(0xffff));
  const flag = maybe(z.boolean());
  const text = maybe(z.string());

  const location = z.object({ address, module: maybe(moduleId), method: text });
  const traceShape = { stack: whole, thread: maybe(whole) };
  const trace = maybe(z.object(traceShape));
  const eventKind = z.enum(['alloc', 'retain', 'release', 'autorelease', 'dealloc']);

  const history = z.object({
    events: z.array(z.object({ ...traceShape, event: eventKind, retainCount: z.int() })),
    folded: maybe(
      z.object({
        before: whole,
        count: whole,
        sites: z.array(z.object({ event: eventKind, stack: whole, count: whole })),
      }),
    ),
    incomplete: flag,
  });

  const holder = z.discriminatedUnion('in', [
    z.object({
      ...{ in: z.literal('block'), address, block: address, offset: whole, size: whole },
      ...{ className: text, swift: flag, ivar: text, allocated: trace },
    }),
    z.object({ in: z.literal('global'), address, module: maybe(moduleId) }),
    z.object({
      ...{ in: z.literal('stack'), address, thread: maybe(whole), frame: location },
      ...{ sp: maybe(address), fp: maybe(address), cfa: maybe(address) },
    }),
  ]);

  const block = z.object({
    ...{ incident: maybe(whole), start: address, size: maybe(whole), state: z.enum(['live', 'freed', 'reusable']) },
    ...{ tag: maybe(whole), guarded: flag, reused: flag, object: maybe(address), className: text, deallocated: flag },
    ...{ vtable: maybe(location), typeName: text, allocated: trace, freed: trace, history: maybe(history) },
    ...{ holders: maybe(z.array(holder)), holdersIncomplete: flag, swift: flag },
  });

  const fault = z.object({
    ...{ signal: z.string(), code: maybe(z.int()), address: maybe(address), write: flag },
    registers: z.record(z.string(), address),
    instruction: maybe(z.string().check(z.regex(/^(?:[0-9a-f]{2}){0,15}$/))),
    ...{ target: maybe(address), stackOverflow: flag, handled: flag },
  });

  const common = { id: whole, access: trace, afterFreeingThread: flag };
  const incident = z.discriminatedUnion('type', [
    z.object({ ...common, type: z.literal('message'), address, selector: z.string() }),
    z.object({ ...common, type: z.literal('fault'), fault, trap: text }),
    z.object({
      ...{ ...common, type: z.literal('damage'), address, length: whole },
      ...{ foundAt: z.enum(['eviction', 'exit']), afterNeighbour: flag },
    }),
    z.object({ ...common, type: z.literal('call'), address, function: z.string(), write: flag }),
    z.object({ ...common, type: z.literal('bad-free'), address, region: maybe(z.enum(['stack', 'global', 'heap'])) }),
  ]);

  return z.partial(
    z.object({
      process: z.object({ name: z.string(), pid: whole }),
      platform: z.object({
        os: z.enum(['linux', 'macos', 'ios', 'simulator']),
        arch: z.enum(['x86_64', 'arm64', 'arm64e']),
      }),
      module: z.object({ id: moduleId, path: z.string(), slide: address, buildId: text, app: z.boolean() }),
      stack: z.object({ id: whole, frames: z.array(location), exact: flag, truncated: flag }),
      incident,
      query: z.object({ address }),
      block,
      counts: z.array(whole),
      // A later release may know more limits.
      limits: z.pipe(
        z.array(z.string()),
        z.transform((names) => LIMITS.filter((limit) => names.includes(limit))),
      ),
      end: z.boolean(),
    }),
  );
}

let record: ReturnType<typeof recordSchema> | undefined;

export type FieldRecord = z.infer<ReturnType<typeof recordSchema>>;

/** Gives undefined for a damaged line. */
export function readRecord(line: string): FieldRecord | undefined {
  try {
    const { data } = (record ??= recordSchema()).safeParse(JSON.parse(line));
    return data && Object.keys(data).length > 0 ? data : undefined;
  } catch {
    return undefined;
  }
}
