import type { Limit } from '../evidence';

const NOTES: Record<Limit, string> = {
  'stacks-shortened': 'The busiest call sites were recorded with shorter stacks.',
  'stacks-full': 'The table of stacks filled up, so some later allocations and frees have no stack.',
  'classes-full': 'The table of classes filled up, so the objects of some classes did not become zombies.',
  'history-full': 'The memory for histories ran out, so some retains and releases were not recorded.',
  'guards-full': 'Guard pages ran out, so some blocks were watched by their fill alone.',
  'tags-spent': 'Every tag has been used, so later blocks got a plain fill that does not name its block.',
  'memory-pressure': 'Memory ran short, so freed blocks were let go early and a late use of them could be missed.',
  'large-blocks':
    'Blocks larger than maxBlockKb were not held after they were freed, so a use of them could be missed.',
  'own-allocator': 'The program brings its own allocator, whose blocks cannot be watched.',
  'findings-full': 'There were more findings than a report holds, so the later ones are left out.',
  sanitizer: 'A program built with a sanitizer was not watched. The sanitizer reports on it instead.',
  'mappings-short':
    'This system can keep only so many pages closed, so freed blocks were let go early and a late use of them could be missed.',
  'guard-all-stopped':
    'Guard pages ran out although guard is all, so some blocks were watched by their fill alone. Raise quarantineMb, or any limit on memory and addresses.',
};

export function limitNotes(limits: Limit[]): string[] {
  return [...new Set(limits)].map((limit) => NOTES[limit]);
}
