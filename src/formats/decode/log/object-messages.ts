// What Foundation, GNUstep, the Objective-C and Swift runtimes and home-made zombie classes say of dead objects.
import { scribbleVerdict, type Verdict } from '../../../core/decode/scribble-verdict';
import { demangleSwiftClass } from '../../../core/decode/swift-names';
import { addressOf, type MessageRule, phrase, type Sighting } from './message-rule';

type Names = Sighting['groups'];

function plainClass(name: string | undefined): string | undefined {
  // Markdown takes the two underscores of a private class for emphasis, and writes them back as stars.
  const plain = name?.replace(/^\*\*/, '__').replace(/^_{0,2}NSZombie_?/, '');
  return plain && !/^(\?+|\(null\)|object)$/.test(plain) ? demangleSwiftClass(plain) : undefined;
}

/** The class and the selector of the -[Class selector] that the text ends in, or nearly so. */
function methodAtEnd(text: string): Names | undefined {
  const close = text.lastIndexOf(']');
  if (close < 0 || /\w/.test(text.slice(close))) return undefined;
  const open = text.lastIndexOf('[', close);
  const inside = text.slice(open + 1, close).trim();
  const words = inside.split(' ');
  const selector = words.pop() ?? '';
  if (!/^[\p{L}_.$:][\p{L}\p{N}_.$:]*$/u.test(selector)) return undefined;
  // A selection that starts late loses the opening bracket, and perhaps the class with it.
  if (open < 0 || inside.includes(']')) return { className: /^[A-Z_][\w.]*$/.exec(words.at(-1) ?? '')?.[0], selector };
  const className = words.join(' ');
  return /^[^%\d][^%]*$/.test(className) ? { className, selector } : undefined;
}

function zombie(names: Names, certainty: Verdict['certainty'] = 'certain'): Verdict {
  const { selector } = names;
  const className = plainClass(names.className);
  const sent =
    selector && className ? `-[${className} ${selector}]` : selector ? `The message ${selector}` : 'A message';
  return {
    kind: 'zombie-message',
    certainty,
    message: `${sent} was sent to a deallocated ${className ?? 'object'}`,
    address: addressOf(names.address),
    className,
    selector,
    notes:
      className === 'Not A Type' ? ['"Not A Type" is a Core Foundation object whose type is no longer known.'] : [],
  };
}

const named = (pattern: RegExp): MessageRule => ({ pattern: phrase(pattern), read: ({ groups }) => zombie(groups) });

/** With neither a method nor an address, the words are only someone talking about the message. */
const afterMethod = (pattern: RegExp): MessageRule => ({
  pattern: phrase(pattern),
  read({ groups, before }) {
    const method = methodAtEnd(before);
    const address = groups.address ?? /(0x[\da-f]{1,16}) ?-\[/i.exec(before)?.[1];
    return method || address ? zombie({ ...method, address }) : undefined;
  },
});

function deadObject(names: Names, describe: (object: string) => string, why: string): Verdict {
  const className = plainClass(names.className);
  const message = describe(className ?? 'object');
  return {
    kind: 'use-after-free',
    certainty: 'likely',
    message,
    address: addressOf(names.address),
    className,
    notes: [why],
  };
}

function refusedWeakReference({ groups, after, setting }: Sighting): Verdict {
  const why =
    'Either it was released once too often, or code that its dealloc or deinit runs takes a weak reference to it.';
  const dying = deadObject(groups, (object) => `A weak reference was formed to a deallocating ${object}`, why);
  // On OS X 10.7, where the message ends at the class, many of AppKit's classes took no weak reference at all.
  if (groups.className !== '__NSStackBlock__' && (after || setting.platform.os !== 'macos')) return dying;
  const notes = ['Either its class takes no weak references, or it was being deallocated.'];
  const message = `A weak reference could not be formed to a ${dying.className ?? 'object'}`;
  return { ...dying, kind: 'crash', certainty: 'certain', message, notes };
}

const NOT_AN_OBJECT: Verdict = {
  kind: 'zombie-message',
  certainty: 'likely',
  message: 'A message was sent to something that is no longer an object',
  notes: ["The runtime found no valid class in the receiver's isa, as happens once an object's memory is freed."],
};

export const OBJECT_MESSAGES: MessageRule[] = [
  named(/selector '?SELECTOR'? sent to dealloc(?:at)?ed instance(?: ADDRESS)?(?: of class CLASS)?/),
  afterMethod(/message sent to (?:an? )?dealloc(?:ated|ed)?(?: instance| object)?:? ?(?:ADDRESS)?/),
  named(
    /message was sent to a deallocated (?:['"](?<className>[^'"]{1,400})['"] )?object \(zombie\)(?: at address:? ADDRESS)?/,
  ),
  afterMethod(/was sent to a zombie object(?: at address:? ADDRESS)?/),
  afterMethod(/was sent to a deallocated [^\s(]{1,400}(?: \(ADDRESS\))?/),
  afterMethod(/向已经dealloc的对象发送了消息/),
  named(/发现objc野指针[:：] ?CLASS::ADDRESS=>SELECTOR/),
  named(/message SELECTOR sent to freed object ?= ?ADDRESS/),
  named(/Deallocated CLASS \(ADDRESS\) sent SELECTOR/),
  named(/Zombie <CLASS: ADDRESS> received -SELECTOR/),
  named(/object ADDRESS of class '(?<className>_{0,2}NSZombie[^'\s]{0,400})' does not implement/),
  named(/\[(?<className>_NSZombie_[^\s\]]{1,400}) SELECTOR\]: unrecognized selector(?: sent to instance ADDRESS)?/),
  {
    pattern: phrase(/<(?<className>_NSZombie_[^\s:>]{1,400}):? ADDRESS>/),
    read: ({ groups }) => zombie(groups, 'likely'),
  },
  {
    pattern: phrase(/objc_msgSend\w{0,20}\(\) selector name: SELECTOR/),
    read: ({ groups }) => zombie(groups, 'likely'),
  },
  {
    pattern: phrase(/ object ADDRESS overreleased while already deallocating/),
    read: ({ groups, before }) => zombie({ ...groups, className: before.split(/[ :]/).pop(), selector: 'release' }),
  },
  { pattern: /Method cache corrupted\. This may be a message to an/, read: () => NOT_AN_OBJECT },
  {
    pattern: phrase(/Attempt to use unknown class ADDRESS/),
    read: ({ groups, setting }) => scribbleVerdict(BigInt(groups.address ?? 0), setting) ?? NOT_AN_OBJECT,
  },
  {
    pattern: phrase(/Cannot form weak reference to instance \(ADDRESS\) of class(?: CLASS|$)/),
    read: refusedWeakReference,
  },
  {
    pattern: phrase(
      /Attempted to read an unowned reference but (?:the )?object (?:(?:ADDRESS|\S{1,24}) )?was already de(?:alloc|stroy)|(?<=^|error: |> |\| )attempted to retain deallocated object/,
    ),
    read: ({ groups }) => ({
      ...deadObject(
        groups,
        () => 'An unowned reference was read after its object was deallocated',
        'Make the reference weak, or keep the object alive for as long as the reference is used.',
      ),
      certainty: 'certain',
    }),
  },
  {
    pattern: phrase(
      /Object ADDRESS (?:of class (?<className>[^%]{1,200}?) )?deallocated with (?:non-zero )?retain count/,
    ),
    read: ({ groups }) =>
      deadObject(
        groups,
        (object) => `A strong reference to a deallocated ${object} outlived its deinit`,
        'Either deinit let self escape, into a task or a closure, or two threads changed one reference at once.',
      ),
  },
  {
    pattern: /(?:API MISUSE|BUG IN CLIENT OF LIBDISPATCH): (?:Over-release|Resurrection) of an object/,
    read: () =>
      deadObject(
        {},
        () => 'A dispatch object was used after its last release',
        'libdispatch found its count below zero.',
      ),
  },
];
