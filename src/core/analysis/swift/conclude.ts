// What Swift's own traps, and its counting of a dead object, amount to.
import { describeException } from '../../decode/exceptions';
import type { Block, Incident } from '../../evidence';
import { describeBlock, placeIsInDoubt } from '../block-facts';
import type { Conclusion } from '../conclusion';
import type { StackReader } from '../symbols';
import { isLeftInCollection } from './holders';
import { runtimeFailureIn } from './names';

const COUNTING = /^swift_(retain|release)$/;
const UNOWNED = /^Fatal error: Attempted to read an unowned reference/;
const CHECKS_UNOWNED = /^(?:swift::)?swift_(?:abortRetainUnowned|unownedRetainStrong)/;
const STILL_REFERENCED = /^Object 0x[0-9a-f]+ of class (.+?) deallocated with non-zero retain count/;

export type SwiftUse = 'retain' | 'release' | 'unowned' | 'still-referenced';

/** A warning that Swift printed earlier says nothing of a crash elsewhere. */
function trapOf(incident: Incident, reader: StackReader): string | undefined {
  if (incident.type !== 'fault' || !incident.trap) return undefined;
  const frames = reader.stackOf(incident.access)?.frames ?? [];
  const raiser = frames.find(({ module }) => !/^lib(?:c\.so|pthread|system_)/.test(module ?? ''));
  return !raiser || raiser.module?.startsWith('libswift') ? incident.trap.trim() : undefined;
}

export function swiftUseOf(incident: Incident, reader: StackReader): SwiftUse | undefined {
  if (incident.type === 'message') return COUNTING.exec(incident.selector)?.[1] as SwiftUse | undefined;
  const trap = trapOf(incident, reader) ?? '';
  // Where the Swift runtime could not be hooked there is no message, and the stack must tell.
  const frames =
    incident.type === 'fault' && incident.fault.signal === 'SIGABRT' ? reader.stackOf(incident.access)?.frames : [];
  if (!trap && frames?.some((frame) => CHECKS_UNOWNED.test(frame.function ?? ''))) return 'unowned';
  return UNOWNED.test(trap) ? 'unowned' : STILL_REFERENCED.test(trap) ? 'still-referenced' : undefined;
}

/** An object is dead from its last release, though its memory may not have been freed. */
function asDead(block: Block, { access }: Incident, use: SwiftUse): Block {
  if (block.state !== 'live') return { ...block, deallocated: block.deallocated || block.swift };
  const events = block.history?.events ?? [];
  const last = events.find(({ event, retainCount }) => event === 'release' && retainCount === 0);
  const freed = last ?? block.freed ?? (use === 'still-referenced' ? access : undefined);
  const history = block.history &&
    freed && { ...block.history, events: [...events, { ...freed, event: 'dealloc' as const, retainCount: 0 }] };
  const holders = block.holders?.filter((each) => use !== 'unowned' || !isLeftInCollection(each, block.className));
  // It has never been freed, so no later block can have taken its place.
  return { ...block, state: 'freed', deallocated: true, reused: false, freed, history, holders };
}

function plainCrash(incident: Incident, reader: StackReader): Conclusion | undefined {
  const failure = runtimeFailureIn(reader.stackOf(incident.access)?.frames ?? []);
  const trap = trapOf(incident, reader)?.replace(/^\S.*?\.swift(?:interface)?:\d+: /, '');
  const [message, ...notes] = (trap ?? (failure ? `Fatal error: ${failure}` : '')).split('\n');
  return message ? { kind: 'crash', message, notes } : undefined;
}

function conclusionOf(incident: Incident, reader: StackReader): Conclusion | undefined {
  const use = swiftUseOf(incident, reader);
  if (!use) return incident.type === 'fault' ? plainCrash(incident, reader) : undefined;
  const block = incident.blocks[0] && asDead(incident.blocks[0], incident, use);
  const what = block ? describeBlock(block, reader) : 'a deallocated object';
  const messages = {
    retain: `${what} was used`,
    release: `${what} was released`,
    unowned: `an unowned reference to ${what} was read`,
    'still-referenced': `${what} was still referenced when its deinit ended`,
  };
  const likely = block && incident.type === 'message' && placeIsInDoubt(block);
  return { kind: 'use-after-free', message: messages[use].replace(/^a/, 'A'), block, likely };
}

/** Gives nothing for an incident that is not Swift's own. */
export function concludeSwift(incident: Incident, reader: StackReader): Conclusion | undefined {
  const conclusion = conclusionOf(incident, reader);
  if (!conclusion || incident.type !== 'fault') return conclusion;
  const { signal, type } = describeException({ signal: incident.fault.signal, type: incident.fault.exceptionType });
  return { ...conclusion, exception: type ? { type, signal } : { signal } };
}
