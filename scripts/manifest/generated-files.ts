import { readFileSync } from 'node:fs';
import { packageFile } from '../../src/host/package-files';
import { CRASH_REPORT_LANGUAGE, DEBUG_TYPE, FIELD_REPORT_EDITOR, SOURCE_LANGUAGES } from '../../src/editor/names';
import { DEBUGGER } from './debugger';
import { NOTICES_IN_C, NOTICES_IN_PYTHON } from './notices';
import { EDITOR_SETTINGS_TABLE, OPTIONS_TABLE, SETTINGS } from './options';
import { WALKTHROUGH } from './walkthrough';
import { WORKBENCH } from './workbench';

const MANIFEST = {
  // Commands, views, the custom editor and the crash report language activate the extension without being listed.
  activationEvents: [`onDebugResolve:${DEBUG_TYPE}`, ...[...SOURCE_LANGUAGES, 'log'].map((id) => `onLanguage:${id}`)],
  capabilities: {
    untrustedWorkspaces: {
      supported: 'limited',
      description: 'Nothing is run in Restricted Mode. Exported findings can still be opened.',
    },
    virtualWorkspaces: false,
  },
  contributes: {
    debuggers: [DEBUGGER],
    breakpoints: SOURCE_LANGUAGES.map((language) => ({ language })),
    configuration: { title: 'LLDB Zombie', properties: SETTINGS },
    ...WORKBENCH,
    customEditors: [
      { viewType: FIELD_REPORT_EDITOR, displayName: 'Zombie Report', selector: [{ filenamePattern: '*.zombie' }] },
    ],
    languages: [
      {
        id: CRASH_REPORT_LANGUAGE,
        aliases: ['Apple Crash Report'],
        extensions: ['.crash', '.ips'],
        firstLine: '^(Incident Identifier:|Process: +.*\\[\\d+\\]$)',
      },
    ],
    grammars: [
      {
        language: CRASH_REPORT_LANGUAGE,
        scopeName: 'source.apple-crash-report',
        path: './syntaxes/crash-report.tmLanguage.json',
      },
      { scopeName: 'text.log.zombie', injectTo: ['text.log'], path: './syntaxes/zombie-log.tmLanguage.json' },
    ],
    walkthroughs: [WALKTHROUGH],
  },
};

/** Replaces the Markdown table that has the same heading row. */
function withTable(page: string, table: string): string {
  const start = page.indexOf(table.slice(0, table.indexOf('\n')));
  if (start < 0) throw new Error(`The page has no table that starts as this one does:\n${table}`);
  return page.slice(0, start) + page.slice(start).replace(/^(\|.*\n)+/, () => `${table}\n`);
}

/** What each generated file should hold, by its path. The parts that are written by hand are kept. */
export function generatedFiles(): Record<string, string> {
  const read = (path: string): string => readFileSync(packageFile(path), 'utf8');
  return {
    'package.json': `${JSON.stringify({ ...JSON.parse(read('package.json')), ...MANIFEST }, null, 2)}\n`,
    'docs/options.md': [OPTIONS_TABLE, EDITOR_SETTINGS_TABLE].reduce(withTable, read('docs/options.md')),
    'src/runtime/report/notices.h': NOTICES_IN_C,
    'scripts/lldb/lldb_zombie/notices.py': NOTICES_IN_PYTHON,
  };
}
