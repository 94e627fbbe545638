import type { OptionName, Options } from '../../core/options';

/** The options that act inside the program. */
export const RUNTIME_OPTIONS = [
  ...(['zombies', 'scribble', 'catcher', 'guard', 'history', 'keepGoing'] as const),
  ...(['quarantineMb', 'maxAgeSeconds', 'maxBlockKb'] as const),
  ...(['classes', 'ignoreClasses', 'appClassesOnly', 'objectsOnly'] as const),
] satisfies OptionName[];

/** The value of LLDB_ZOMBIE_OPTIONS, as src/runtime/os/options.c reads it: 'guard=off classes=A,B*'. */
export function optionText(options: Options): string {
  return RUNTIME_OPTIONS.filter((name) => options[name] !== undefined)
    .map((name) => `${name}=${String(options[name])}`)
    .join(' ');
}
