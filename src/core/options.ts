// Each option is declared here once. The launch attributes, the settings, the flags and the table
// in docs/options.md all come from this list.
import { UserError } from './errors';

export type OptionDeclaration = { description: string; toggle?: true } & (
  | { type: 'boolean'; default: boolean }
  | { type: 'choice'; choices: readonly string[]; default: string }
  | { type: 'integer'; minimum: number; maximum: number; default?: number }
  | { type: 'patterns' }
  /** A `tool` names a program that gets run, so a workspace's settings may not choose it. */
  | { type: 'path'; tool?: true }
);

export const OPTIONS = {
  engine: {
    type: 'choice',
    choices: ['auto', 'runtime', 'breakpoints'],
    default: 'auto',
    description: 'How the program is watched: a preloaded runtime, breakpoints, or the first of them that can work.',
  },
  zombies: {
    type: 'boolean',
    default: true,
    toggle: true,
    description: 'A deallocated object becomes a zombie of its class, which traps every message.',
  },
  scribble: {
    type: 'choice',
    choices: ['traceable', 'plain', 'off'],
    default: 'traceable',
    toggle: true,
    description: 'Freed memory is filled with 0x55 and new memory with 0xAA. A traceable fill also names its block.',
  },
  catcher: {
    type: 'boolean',
    default: true,
    toggle: true,
    description: 'An object that reaches free without -dealloc gets a catcher isa, which traps every message.',
  },
  guard: {
    type: 'choice',
    choices: ['auto', 'all', 'off'],
    default: 'auto',
    toggle: true,
    description:
      'Blocks get pages of their own, which fault on any use once freed. Auto guards every block of a short run, then the first blocks of each allocation site and a sample of the rest.',
  },
  history: {
    type: 'boolean',
    default: true,
    toggle: true,
    description: 'Retains, releases and autoreleases are recorded, so that the one too many can be named.',
  },
  keepGoing: {
    type: 'boolean',
    default: false,
    toggle: true,
    description: 'Record a finding and go on, where going on is possible.',
  },
  quarantineMb: {
    type: 'integer',
    minimum: 0,
    maximum: 1 << 20,
    default: 100,
    description: 'Megabytes held back in all, zombies and guard pages included. Less is held on a small machine.',
  },
  maxAgeSeconds: {
    type: 'integer',
    minimum: 1,
    maximum: 1 << 30,
    description: 'Let go of blocks that were freed longer ago than this.',
  },
  maxBlockKb: {
    type: 'integer',
    minimum: 1,
    maximum: 1 << 30,
    default: 1024,
    description:
      'A freed block larger than this many kilobytes gives its memory back at once. One over 128 KB is still guarded.',
  },
  classes: { type: 'patterns', description: 'Watch only the objects of these classes. * matches any text.' },
  ignoreClasses: { type: 'patterns', description: 'Do not watch the objects of these classes. * matches any text.' },
  appClassesOnly: {
    type: 'boolean',
    default: false,
    description: "Do not watch the objects of classes that the system's libraries define.",
  },
  objectsOnly: { type: 'boolean', default: false, description: 'Watch Objective-C objects only, not plain memory.' },
  suppressions: { type: 'path', description: 'A file that lists known findings to silence.' },
  lldbDapPath: { type: 'path', tool: true, description: 'The lldb-dap to use. By default it is looked for.' },
  compilerPath: {
    type: 'path',
    tool: true,
    description: 'The C compiler that builds the runtime. By default it is looked for.',
  },
} as const satisfies Record<string, OptionDeclaration>;

export type OptionName = keyof typeof OPTIONS;
export type ToggleName = { [N in OptionName]: (typeof OPTIONS)[N] extends { toggle: true } ? N : never }[OptionName];

type ValueOf<D> = D extends { type: 'boolean' }
  ? boolean
  : D extends { choices: readonly (infer Choice)[] }
    ? Choice
    : D extends { type: 'integer' }
      ? number | (D extends { default: number } ? never : undefined)
      : D extends { type: 'patterns' }
        ? string[]
        : string | undefined;

export type Options = { -readonly [N in OptionName]: ValueOf<(typeof OPTIONS)[N]> };
export type Toggles = Pick<Options, ToggleName>;

export const OPTION_NAMES = Object.keys(OPTIONS) as OptionName[];
export const TOGGLE_NAMES = OPTION_NAMES.filter((name): name is ToggleName => 'toggle' in OPTIONS[name]);

/** 'keepGoing' gives 'keep-going'. */
export function flagOf(name: OptionName): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** What the option takes, in words, if this value is not that. */
function unmetRule(option: OptionDeclaration, value: unknown): string | undefined {
  switch (option.type) {
    case 'boolean':
      return typeof value === 'boolean' ? undefined : 'true or false';
    case 'choice':
      return option.choices.includes(value as string) ? undefined : `one of ${option.choices.join(', ')}`;
    case 'integer':
      return Number.isInteger(value) && Number(value) >= option.minimum && Number(value) <= option.maximum
        ? undefined
        : `a whole number from ${option.minimum} to ${option.maximum}`;
    case 'patterns':
      return Array.isArray(value) && value.every((item) => typeof item === 'string' && /^[^\s,\0]+$/.test(item))
        ? undefined
        : 'a list of class names, in which * matches any text';
    case 'path':
      return typeof value === 'string' ? undefined : 'a path';
  }
}

/** Checks the options in `given`, and fills in the defaults. Other keys, such as lldb-dap's own, are passed over. */
export function resolveOptions(given: Record<string, unknown>, spell = (name: OptionName): string => name): Options {
  const entries = OPTION_NAMES.map((name) => {
    const option: OptionDeclaration = OPTIONS[name];
    const value = given[name];
    if (value === undefined || value === null || (value === '' && option.type === 'path')) {
      return [name, 'default' in option ? option.default : option.type === 'patterns' ? [] : undefined];
    }
    const rule = unmetRule(option, value);
    if (rule) {
      const problem = `${spell(name)} cannot be ${JSON.stringify(value)}.`;
      throw new UserError(problem, `Give ${rule}.`, { type: 'open-launch-configuration' });
    }
    return [name, value];
  });
  return Object.fromEntries(entries) as Options;
}
