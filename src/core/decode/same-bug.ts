import type { Finding, Frame, Stack } from '../finding';
import { placeOf, userFrame } from '../frames';
import { handlerDepth, showsDeath } from './runtime-frames';
import { OVERFLOWED, recursionIn } from './stack-overflow';

/** An abort is often in a helper that every failed check calls. */
const OWN_FRAMES_OF_ABORT = 3;
const SYSTEM_FRAMES = 8;

/** The same from every service and in every run: a binary moves by whole pages, so the low bits of an address stay. */
function identity({ function: name, module, pc }: Frame): string {
  return name?.replace(/^_+|_x\d+$|\$VARIANT.*|(?<=\w)\(.*/g, '') ?? `${module} ${pc?.slice(-3)}`;
}

const isOwn = (frame: Frame): boolean => !frame.library && frame.function !== 'main';

function sitesOf({ access, selector, message, process }: Finding): unknown[] {
  const all = access?.frames ?? [];
  const frames = all.slice(handlerDepth(all));
  const cycle = message === OVERFLOWED && recursionIn(frames)?.name;
  if (cycle) return [cycle];
  const own = frames.filter(isOwn).slice(0, showsDeath(frames) ? OWN_FRAMES_OF_ABORT : 1);
  // The system's frames change with its version, so they count only where the user's own are too far out to tell.
  const inner = frames.slice(0, SYSTEM_FRAMES);
  if (inner.some(isOwn)) return [...inner.slice(0, 1), ...own].map(identity);
  return [selector, process?.name, ...[...inner, ...own].map(identity)];
}

function lineOf(stack: Stack | undefined): string | undefined {
  const frame = userFrame(stack);
  return frame && `${identity(frame)} ${placeOf(frame)}`;
}

/** Equal for the findings of one bug. Addresses differ from run to run, so they count only `inOneRun`. */
export function bugKey(finding: Finding, inOneRun: boolean): string {
  const { kind, message, className, selector, address, access, freed, allocated, exception } = finding;
  if (freed ?? allocated)
    return JSON.stringify([kind, className, selector, lineOf(access), lineOf(freed ?? allocated)]);
  if (className && selector && !finding.process) return JSON.stringify([kind, className, selector]);
  // Two bad addresses at one place are one bug, but two failed checks are not.
  const reason = kind === 'crash' && address === undefined ? message.replace(/0x\w+/g, '') : undefined;
  if (access) return JSON.stringify([kind, className, reason, inOneRun && selector, ...sitesOf(finding)]);
  const subject = className ?? selector ?? (kind === 'crash' ? exception?.signal : inOneRun && address);
  return JSON.stringify([inOneRun ? message : message.replace(/0x\w+/g, ''), subject, finding.process?.name]);
}
