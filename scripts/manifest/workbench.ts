// The commands, views and menus.
import { TOGGLE_NAMES } from '../../src/core/options';
import {
  commandId,
  type CommandName,
  COMMANDS,
  DEBUG_TYPE,
  toggleCommand,
  TOGGLE_TITLES,
} from '../../src/editor/names';
import {
  CRASH_REPORT_LANGUAGE,
  FIX_SCHEME,
  HAS_LIFETIME,
  HAS_QUARANTINE,
  HAS_REPORTS,
  SECTION,
  VIEWS,
} from '../../src/editor/names';

const item = (name: CommandName, when: string, group?: string): object => ({ command: commandId(name), when, group });
const link = (text: string, name: CommandName): string => `[${text}](command:${commandId(name)})`;

const IN_FINDINGS = `view == ${VIEWS.findings}`;
const ON_FINDING = `${IN_FINDINGS} && viewItem == finding`;
const IN_PREVIEW = `resourceScheme == ${FIX_SCHEME}`;
const STOPPED = `debugType == '${DEBUG_TYPE}' && debugState == 'stopped'`;
const ICON = 'media/zombies.svg';

export const WORKBENCH = {
  commands: [
    ...Object.entries(COMMANDS).map(([name, command]) => ({ command: commandId(name as CommandName), ...command })),
    ...TOGGLE_NAMES.map((name) => ({
      command: commandId(toggleCommand(name)),
      title: `Toggle ${TOGGLE_TITLES[name]}`,
    })),
  ].map((command) => ({ ...command, category: 'LLDB Zombie' })),
  viewsContainers: { activitybar: [{ id: SECTION, title: 'Zombies', icon: ICON }] },
  views: {
    [SECTION]: [
      { id: VIEWS.findings, name: 'Findings', initialSize: 27 },
      { id: VIEWS.lifetime, name: 'Lifetime', type: 'webview', when: HAS_LIFETIME, initialSize: 53 },
      { id: VIEWS.quarantine, name: 'Quarantine', when: HAS_QUARANTINE, initialSize: 20 },
    ].map((view) => ({ ...view, icon: ICON })),
  },
  viewsWelcome: [
    {
      view: VIEWS.findings,
      contents: [
        'Run your program as it is. It stops when it touches a dead object or freed memory, and the finding appears here.',
        link('Debug with Zombies', 'debug'),
        'Or see it work on a small program first.',
        link('Open the Example', 'openExample'),
        `Already have a log line or a crash report? ${link('Decode the clipboard', 'decodeClipboard')} or ${link('open a report', 'openFindings')}.`,
      ].join('\n'),
    },
  ],
  menus: {
    commandPalette: [
      item('showHistory', STOPPED),
      item('openLifetime', HAS_LIFETIME),
      item('decodeSelection', 'editorIsOpen'),
      item('applyFix', IN_PREVIEW),
      ...(['previewFix', 'copyFinding', 'suppressFinding', 'exportFindings', 'clearFindings'] as const).map((name) =>
        item(name, HAS_REPORTS),
      ),
    ],
    'view/title': [
      item('debug', IN_FINDINGS, 'navigation@1'),
      item('chooseTechniques', IN_FINDINGS, 'navigation@2'),
      item('clearFindings', `${IN_FINDINGS} && ${HAS_REPORTS}`, 'navigation@3'),
      item('openFindings', IN_FINDINGS, 'files@1'),
      item('exportFindings', `${IN_FINDINGS} && ${HAS_REPORTS}`, 'files@2'),
      item('decodeClipboard', IN_FINDINGS, 'files@3'),
      item('openLifetime', `view == ${VIEWS.lifetime}`, 'navigation'),
    ],
    'editor/title': [item('applyFix', IN_PREVIEW, 'navigation@-1')],
    'view/item/context': [
      item('previewFix', `${IN_FINDINGS} && viewItem == fix`, 'inline'),
      item('copyFinding', ON_FINDING, 'inline'),
      item('copyFinding', ON_FINDING, 'finding@1'),
      item('suppressFinding', ON_FINDING, 'finding@2'),
    ],
    'debug/variables/context': [item('showHistory', `debugType == '${DEBUG_TYPE}'`, '1_view')],
    'editor/context': [
      item(
        'decodeSelection',
        `editorLangId == ${CRASH_REPORT_LANGUAGE} || editorHasSelection && editorLangId =~ /^(log|plaintext|markdown)$/`,
        'z_commands',
      ),
    ],
  },
};
