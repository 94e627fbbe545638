// The object died while something that does not retain it still had it as an observer, a delegate or a target.
import type { Edit, Fix } from '../../finding';
import { calledName, type Code, type Effect, isSelf, setterOf } from '../../source/effects';
import { mayReach } from '../../source/flow';
import { isLoss } from '../../source/holding';
import { type ExpressionOf, textOf } from '../../source/syntax';
import type { Mistake } from '../scene';
import { whereIs, withArticle } from '../wording';
import { frameOf } from './deeds';
import { addDealloc, assignment, fixAt, insertAtStart, replaceStatement } from './edits';
import type { Account, Inquiry } from './inquiry';
import { intentOf } from './intent';

interface Registration {
  effect: Effect;
  call: ExpressionOf<'call'>;
  /** 'observer', 'delegate' */
  role: string;
}

const ROLE = /(observer|listener|delegate|data_?source|target|subscriber)/i;
const REGISTERS = /^(?:add|register|set|subscribe|init|attach)/;
const UNREGISTERS = /^(?:remove|unregister|deregister|unsubscribe|detach)/;
const COUNTERPARTS: Record<string, string[]> = {
  add: ['remove'],
  register: ['unregister', 'deregister'],
  subscribe: ['unsubscribe'],
  attach: ['detach'],
};
/** These retain their target. */
const RETAINS_TARGET = /Timer|Thread|Operation|Invocation/;

function registrationsIn(
  codes: Code[],
  isObject: (effect: Effect, argument: number) => boolean,
  setters: Map<string, string>,
): Registration[] {
  return codes
    .flatMap(({ effects }) => effects)
    .flatMap((effect) => {
      const call = effect.at;
      if (effect.does !== 'call' || call.kind !== 'call') return [];
      const argument = call.args.findIndex((_, index) => isObject(effect, index));
      if (argument < 0 || RETAINS_TARGET.test(textOf(effect.code.unit, call).split(':')[0] ?? '')) return [];
      const named = REGISTERS.test(call.name) ? ROLE.exec(call.name.split(':')[argument] ?? '')?.[1] : undefined;
      const role = named?.toLowerCase().replace(/^data_?/, 'data ') ?? setters.get(call.name);
      return role ? [{ effect, call, role }] : [];
    });
}

/** Whether the late use is one that this registration would bring about. */
function explainsUse({ effect, call, role }: Registration, holders: Account[], inquiry: Inquiry): boolean {
  const {
    finding: { selector, access },
    program,
  } = inquiry;
  if (selector && textOf(effect.code.unit, call).replace(/\s/g, '').includes(`@selector(${selector})`)) return true;
  const type =
    program.typeOf(call.receiver, effect.code) ?? (call.receiver?.kind === 'name' ? call.receiver.name : undefined);
  const frames = access?.frames ?? [];
  const senders = frames
    .slice(
      0,
      Math.max(
        0,
        frames.findIndex((frame) => !frame.library),
      ) + 1,
    )
    .map((frame) => frame.function ?? '');
  if (call.name.includes(':selector:name:')) return senders.some((name) => name.includes('NotificationCenter'));
  if (call.name.includes(':forKeyPath:')) return !!selector?.startsWith('observeValueForKeyPath:');
  const callees = inquiry.reader.calleesOf(effect);
  const isStoredIn = ({ field }: Account) =>
    program.property(type, call.name) === field ||
    program.effectsOn(field).some(({ does, code }) => does === 'store' && callees.includes(code));
  if (holders.some(isStoredIn)) return true;
  const isHeldAsSuch = inquiry.finding.holders?.some(({ name }) => name.toLowerCase().endsWith(role.replace(' ', '')));
  const isByRegistrar =
    callees.some(({ unit }) => unit.file === inquiry.users[0]?.file) && !call.name.startsWith('set');
  return isByRegistrar || (callees.length === 0 && !!isHeldAsSuch && holders.length === 0);
}

function undoes({ call }: Registration, effect: Effect): boolean {
  const name = calledName(effect);
  if (!name || effect.at.kind !== 'call') return false;
  if (name === call.name || (call.name.startsWith('init') && /^set/.test(name) && ROLE.test(name)))
    return effect.at.args[0]?.kind === 'null';
  return (
    !call.name.startsWith('set') &&
    UNREGISTERS.test(name) &&
    ROLE.exec(name)?.[1] === ROLE.exec(call.name)?.[1] &&
    name.includes('KeyPath') === call.name.includes('KeyPath')
  );
}

/** How another method can name the receiver: a local is gone by then, but it came from somewhere or was kept. */
function lastingReceiver({ effect, call: { receiver } }: Registration, { holdings }: Inquiry): string | undefined {
  const { code } = effect;
  const place = code.placeOf(receiver);
  const isLasting = (start: number, end: number) =>
    !code.effects.some(
      (each) => each.at.start >= start && each.at.end <= end && each.place?.isLocal && each.place.name !== 'self',
    );
  if (!receiver) return undefined;
  if (effect.at.kind === 'call' && effect.at.name.startsWith('init')) {
    const made = code.effects.find(
      ({ subject, place: target }) => subject === effect.at && target && !target.isLocal,
    )?.at;
    return made?.kind === 'assign' ? textOf(code.unit, made.target) : undefined;
  }
  if (!place?.isLocal) return isLasting(receiver.start, receiver.end) ? textOf(code.unit, receiver) : undefined;
  const keeps = ({ does, place: target, subject }: Effect) =>
    does === 'store' &&
    !target?.isLocal &&
    code.placeOf(subject?.kind === 'call' && subject.name === 'retain' ? subject.receiver : subject)?.key === place.key;
  const kept = code.effects.find(keeps)?.at;
  if (kept?.kind === 'assign') return textOf(code.unit, kept.target);
  const [origin, ...others] = holdings.ofValue(receiver, effect);
  const isShared =
    origin?.references === 0 &&
    origin.via.length > 0 &&
    others.length === 0 &&
    /default|shared|standard|main/i.test(textOf(code.unit, origin.source));
  return isShared && isLasting(origin.source.start, origin.source.end) ? textOf(code.unit, origin.source) : undefined;
}

/** The statement that undoes a registration. */
function undoing(
  { effect, call, role }: Registration,
  receiver: string,
  object: string,
  { program }: Inquiry,
): string | undefined {
  const { unit } = effect.code;
  const colon = /\w: [\w@[]/.test(textOf(unit, call)) ? ': ' : ':';
  if (/^set\w+:$/.test(call.name)) {
    const property = /^[^=[]*\.(\w+)\s*=/.exec(textOf(unit, call))?.[1];
    return property
      ? assignment(unit, `${receiver}.${property}`, 'nil')
      : `[${receiver} ${call.name.slice(0, -1)}${colon}nil];`;
  }
  if (call.name.startsWith('init')) {
    const setter = setterOf(role.replace(' s', 'S'));
    return program.routinesNamed(setter).length > 0 ? `[${receiver} ${setter.slice(0, -1)}${colon}nil];` : undefined;
  }
  if (call.name.startsWith('addObserver:selector:')) return `[${receiver} removeObserver${colon}${object}];`;
  const [, path] = call.args;
  if (call.name.startsWith('addObserver:forKeyPath:')) {
    return path?.kind === 'constant'
      ? `[${receiver} removeObserver${colon}${object} forKeyPath${colon}${textOf(unit, path)}];`
      : undefined;
  }
  const [, verb = '', noun] = /^([a-z]+)(\w*):/.exec(call.name) ?? [];
  const name = COUNTERPARTS[verb]
    ?.map((each) => each + noun)
    .find((each) => program.routinesNamed(`${each}:`).length > 0);
  return name && `[${receiver} ${name}${colon}${object}];`;
}

/** The object registered itself, so its -dealloc has to undo that. */
function ownFix(registration: Registration, inquiry: Inquiry): Fix | undefined {
  const { effect, role } = registration;
  const { program, reader } = inquiry;
  const { className } = effect.code.routine;
  const deallocs = program
    .methodsOf(inquiry.finding.className, 'dealloc')
    .filter(({ routine }) => routine.name === 'dealloc');
  const all = deallocs.flatMap(({ effects }) => effects);
  const helpers = all
    .filter(({ at }) => at.kind === 'call' && isSelf(at.receiver))
    .flatMap((call) => reader.calleesOf(call));
  const receiver = lastingReceiver(registration, inquiry);
  const isSameReceiver = ({ at, code }: Effect) =>
    !registration.call.name.startsWith('set') ||
    (at.kind === 'call' && !!at.receiver && textOf(code.unit, at.receiver) === receiver);
  const isNarrow = (each: Effect) => calledName(each) === 'removeObserver:name:object:';
  if (
    [...all, ...helpers.flatMap(({ effects }) => effects)].some(
      (each) =>
        undoes(registration, each) && isSameReceiver(each) && !isNarrow(each) && each.step.branches.length === 0,
    )
  )
    return undefined;

  const statement = receiver && undoing(registration, receiver, 'self', inquiry);
  const dealloc = deallocs.find(({ routine }) => routine.className === className);
  const advice = /^(?:set|init)/.test(registration.call.name)
    ? `Set the ${role} to nil in -dealloc.`
    : `Remove it as ${withArticle(role)} in -dealloc.`;
  if (!dealloc) {
    const edits = statement ? addDealloc(effect.code.unit, effect.code.routine, statement) : [];
    return fixAt(frameOf(effect), advice, edits, program.sources);
  }
  const edits = statement ? insertAtStart(dealloc.unit, dealloc.routine, statement) : [];
  return fixAt(frameOf({ code: dealloc, at: dealloc.routine }), advice, edits, program.sources);
}

/** Somebody else registered it, and has to undo that before releasing it. */
function ownersFix(registration: Registration, inquiry: Inquiry): Fix {
  const { effect, call, role } = registration;
  const { code } = effect;
  const last = inquiry.deeds.findLast((deed) => deed.effect?.does === 'release' && deed !== inquiry.late)?.effect;
  const isHere = last && mayReach(effect, last) && call.receiver;
  const isInClass = last && !last.place?.isLocal && last.code.routine.className === code.routine.className;
  const receiver = isHere ? textOf(code.unit, isHere) : isInClass ? lastingReceiver(registration, inquiry) : undefined;
  const isReceiverGone = last?.code.effects.some(
    (each) => isLoss(each) && each.subject && textOf(last.code.unit, each.subject) === receiver && mayReach(each, last),
  );
  const statement =
    last?.subject &&
    receiver &&
    !isReceiverGone &&
    undoing(registration, receiver, textOf(last.code.unit, last.subject), inquiry);
  const edits: Edit[] =
    statement && last.step.role === 'do'
      ? replaceStatement(last, [statement], textOf(last.code.unit, last.step), [])
      : [];
  return fixAt(frameOf(effect), `Undo this before the ${role} is released.`, edits, inquiry.program.sources);
}

export function stillRegistered(inquiry: Inquiry): Mistake | undefined {
  const { program, finding, accounts, deeds, reader } = inquiry;
  const holders = accounts.filter(
    (each) => each.holders > 0 && each.gains === 0 && intentOf(each.field, inquiry) !== 'owns',
  );
  // Any method that keeps `self` in one of these registers it, whatever it is called.
  const setters = new Map(
    holders
      .filter(({ isUsed }) => isUsed)
      .flatMap(({ field }) =>
        program
          .effectsOn(field)
          .flatMap(({ does, code: { routine } }) =>
            does === 'store' && /^set\w+:$/.test(routine.name) ? [[routine.name, field.name] as const] : [],
          ),
      ),
  );
  const isRelevant = (registration: Registration) => explainsUse(registration, holders, inquiry);

  const passesSelf = ({ at, code }: Effect, index: number) =>
    at.kind === 'call' && code.routine.kind === '-' && isSelf(at.args[index]);
  const own = registrationsIn(program.methodsOf(finding.className, 'self'), passesSelf, setters).filter(isRelevant);

  // The variables that the object is known to have been in: those that it was made into or released through.
  const touched = deeds.flatMap(({ entry, effect }) =>
    effect ? [effect] : reader.effectsAt(entry.actor.frames[0], ({ does }) => does === 'store'),
  );
  const fields = new Set(accounts.filter(({ gains }) => gains > 0).map(({ field }) => field));
  const passesObject = ({ at, code }: Effect, index: number) => {
    const place = code.placeOf(at.kind === 'call' ? at.args[index] : undefined);
    const field = program.fieldOf(place, code);
    return field
      ? fields.has(field)
      : !!place && touched.some((each) => each.code === code && each.place?.key === place.key);
  };
  const codes = new Set(
    [...touched, ...[...fields].flatMap((field) => program.effectsOn(field))].map(({ code }) => code),
  );
  const others = own.length > 0 ? [] : registrationsIn([...codes], passesObject, new Map()).filter(isRelevant);

  const found = [
    ...own.map((each) => ownFix(each, inquiry) ?? []),
    ...others.map((each) => ownersFix(each, inquiry)),
  ].flat();
  const fixes = [...new Map(found.toReversed().map((fix) => [`${fix.frame.file}:${fix.frame.line}`, fix])).values()];
  const [first] = [...own, ...others];
  if (!first || fixes.length === 0) return undefined;
  const since = own.length + others.length === 1 ? `, registered ${whereIs(frameOf(first.effect))}` : '';
  const verdict = `The ${finding.className ?? 'object'} died while it was still ${withArticle(first.role)}${since}`;
  return { cause: 'still-registered', verdict, ...(fixes.length === 1 ? { fix: fixes[0] } : { possibleFixes: fixes }) };
}
