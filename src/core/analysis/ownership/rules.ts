// Which release may balance which retain.
import { type Actor, isDirect } from './actor';
import { consumes, initializes, isDestructor, isSetter, methodOf } from './names';

export interface Rule {
  /**
   * - `in-order`: of two releases that fit, the earlier balances the retain and the later is one too many.
   * - `either`: of two that fit, nothing says which is wrong.
   * - `guess`: Cocoa's rules do not pair them, but ownership may have been handed over.
   */
  strength: 'in-order' | 'either' | 'guess';
  fits(gain: Actor, loss: Actor, context: Context): boolean;
}

/** What is known beside the history. */
export interface Context {
  /** Classes that still point at the object, or that used it after its death. */
  stillHeldBy: Set<string>;
  /** The globals that still point at it. */
  globals: string[];
}

const isLibrary = (actor: Actor) => actor.role === 'library';
const isUsers = (actor: Actor) => isDirect(actor) || actor.role === 'hidden';
const cleansUp = ({ frames: [frame] }: Actor) => isDestructor(frame) || isSetter(frame);

const outermost = ({ frames }: Actor) => frames.findLast((frame) => !frame.library)?.function;
const ownerCalls = (gain: Actor) => gain.calls.slice(0, gain.owners);

function sameFunction(gain: Actor, loss: Actor): boolean {
  const name = loss.frames[0]?.function;
  return name !== undefined && gain.frames.slice(0, gain.owners).some((frame) => frame.function === name);
}

/** A new object that +new or a copy method returned belongs to the class that called it. */
function sameClass(gain: Actor, { className }: Actor): boolean {
  const owner = methodOf(gain.frames[gain.owners - 1]).className;
  return className !== undefined && (gain.className === className || owner === className);
}

/** Both happened inside one call that the user's code made. */
function insideOneCall(gain: Actor, loss: Actor): boolean {
  return gain.frames[0] !== undefined && gain.frames[0].pc === loss.frames[0]?.pc && gain.calls[0] === loss.calls[0];
}

/** `[[Photo new] autorelease]` */
function inOneStatement(gain: Actor, loss: Actor): boolean {
  const owner = ownerCalls(gain).indexOf(loss.calls[0] ?? '');
  return loss.frames[0]?.line !== undefined && gain.frames[owner]?.line === loss.frames[0].line;
}

/** `kept = [name copy]` and, in the same call of the function, `[kept release]`. */
function throughOneVariable(gain: Actor, loss: Actor): boolean {
  const variables = gain.variables[ownerCalls(gain).indexOf(loss.calls[0] ?? '')];
  return loss.variables[0]?.some((name) => variables?.includes(name)) ?? false;
}

/** An -init that fails, or returns another object, releases the one that it was sent to. */
function isGivenToInit(gain: Actor, loss: Actor): boolean {
  const releasesSelf = initializes(loss.frames[0]) && loss.variables.flat().includes('self');
  return releasesSelf && ownerCalls(gain).some((call) => loss.calls.includes(call));
}

/** The owner ended by jumping to the release, which so seems to come from the very call that entered the owner. */
function isTailCall(gain: Actor, loss: Actor): boolean {
  const owner = gain.frames[gain.owners - 1];
  const outside = gain.frames.findIndex((frame, index) => index >= gain.owners && frame.pc !== owner?.pc);
  const caller = gain.frames.findIndex((frame) => frame.pc === loss.frames[0]?.pc);
  return caller > 0 && (outside < 0 || caller <= outside) && gain.calls[caller] === loss.calls[0];
}

/** Whether the one who gained the reference may have passed it to the one who gave it up. */
function mayHandOver(gain: Actor, loss: Actor, { stillHeldBy, globals }: Context): boolean {
  if (gain.className !== undefined && isSetter(gain.frames[0]) && !loss.className) return false;
  if (gain.className !== undefined && stillHeldBy.has(gain.className)) return false;
  // What is stored in a global, as a shared instance is, is given up through that global or by another thread.
  const global = globals.find((name) => gain.variables.flat().includes(name));
  if (global && loss.role === 'written' && outermost(gain) === outermost(loss)) {
    return loss.variables.flat().includes(global) || consumes(loss.frames[0]);
  }
  // A function does not release what its caller only lent it, unless its name says so or the object is stored.
  const owners = ownerCalls(gain);
  const owner = loss.calls.findIndex((call) => owners.includes(call));
  if (owner <= 0 || globals.length > 0 || stillHeldBy.has(loss.className ?? '')) return true;
  return loss.frames.slice(0, owner).some(consumes);
}

const inOneFunctionCall = (gain: Actor, loss: Actor) =>
  isDirect(loss) && ownerCalls(gain).includes(loss.calls[0] ?? '');
const bothDirect = (gain: Actor, loss: Actor) => isDirect(gain) && isDirect(loss);

const inOrder = (fits: Rule['fits']): Rule => ({ strength: 'in-order', fits });
const either = (fits: Rule['fits']): Rule => ({ strength: 'either', fits });
const guess = (fits: Rule['fits']): Rule => ({ strength: 'guess', fits });

/** The surest first. */
export const RULES: Rule[] = [
  inOrder(insideOneCall),
  inOrder((gain, loss) => bothDirect(gain, loss) && inOneStatement(gain, loss)),
  inOrder(
    (gain, loss) => isDirect(gain) && (isGivenToInit(gain, loss) || (loss.role === 'hidden' && isTailCall(gain, loss))),
  ),
  inOrder((gain, loss) => isUsers(gain) && isDirect(loss) && throughOneVariable(gain, loss)),
  either((gain, loss) => isDirect(gain) && isUsers(loss) && (isTailCall(gain, loss) || inOneFunctionCall(gain, loss))),
  either((gain, loss) => isLibrary(gain) && isLibrary(loss)),
  either((gain, loss) => isUsers(gain) && isDirect(loss) && cleansUp(loss) && sameClass(gain, loss)),
  either(
    (gain, loss) =>
      gain.role === 'property' && (loss.role === 'property' || (loss.role === 'hidden' && cleansUp(loss))),
  ),
  either((gain, loss) => gain.role === 'property' && isDirect(loss) && cleansUp(loss)),
  either((gain, loss) => bothDirect(gain, loss) && (sameClass(gain, loss) || sameFunction(gain, loss))),
  guess((gain, loss) => !isDirect(gain) && loss.role === 'hidden'),
  guess((gain, loss) => gain.role === 'property' && (loss.role !== 'written' || loss.className !== undefined)),
  guess((gain, loss) => gain.role === 'hidden' && isDirect(loss)),
  guess((gain, loss, context) => bothDirect(gain, loss) && mayHandOver(gain, loss, context)),
  guess((_, loss) => !isDirect(loss)),
];
