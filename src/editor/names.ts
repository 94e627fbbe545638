// The names that the extension and its generated manifest share.
import type { OptionName, ToggleName } from '../core/options';

export const DEBUG_TYPE = 'lldb-zombie';
export const SECTION = 'lldbZombie';
export const FIELD_REPORT_EDITOR = 'lldbZombie.fieldReport';
export const FIX_SCHEME = 'lldb-zombie-fix';
export const CRASH_REPORT_LANGUAGE = 'apple-crash-report';
export const SOURCE_LANGUAGES = ['objective-c', 'objective-cpp', 'swift', 'c', 'cpp'];

export const VIEWS = {
  findings: 'lldbZombie.findings',
  lifetime: 'lldbZombie.lifetime',
  quarantine: 'lldbZombie.quarantine',
} as const;

/** Context keys, for the manifest's `when` clauses. */
export const HAS_LIFETIME = 'lldbZombie.hasLifetime';
export const HAS_QUARANTINE = 'lldbZombie.hasQuarantine';
export const HAS_REPORTS = 'lldbZombie.hasReports';

export const TOGGLE_TITLES: Record<ToggleName, string> = {
  zombies: 'Zombies',
  scribble: 'Scribble',
  catcher: 'Catcher',
  guard: 'Guard Pages',
  history: 'History',
  keepGoing: 'Keep Going',
};

export const COMMANDS = {
  debug: { title: 'Debug with Zombies', icon: '$(debug-alt)' },
  openExample: { title: 'Open the Example' },
  chooseTechniques: { title: 'Choose Techniques…', icon: '$(settings)' },
  showHistory: { title: 'Show Allocation History' },
  openLifetime: { title: 'Open Lifetime in the Editor', icon: '$(link-external)' },
  previewFix: { title: 'Preview Fix', icon: '$(diff)' },
  applyFix: { title: 'Apply Fix' },
  copyFinding: { title: 'Copy Finding as Markdown', icon: '$(copy)' },
  suppressFinding: { title: 'Suppress Finding' },
  exportFindings: { title: 'Export Findings…' },
  openFindings: { title: 'Open Findings…' },
  clearFindings: { title: 'Clear Findings', icon: '$(clear-all)' },
  decodeSelection: { title: 'Decode Selection' },
  decodeClipboard: { title: 'Decode Clipboard' },
} as const satisfies Record<string, { title: string; icon?: string }>;

export type CommandName =
  | keyof typeof COMMANDS
  | `toggle${Capitalize<ToggleName>}`
  // These two are not in the palette.
  | 'pickProcess'
  | 'openPlace';

/** 'lldbZombie.guard' gives 'guard'. */
export function optionOf(setting: string): OptionName {
  return setting.slice(SECTION.length + 1) as OptionName;
}

export function commandId(name: CommandName): string {
  return `${SECTION}.${name}`;
}

export function toggleCommand(name: ToggleName): CommandName {
  return `toggle${name.charAt(0).toUpperCase()}${name.slice(1)}` as CommandName;
}
