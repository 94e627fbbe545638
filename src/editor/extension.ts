import type * as vscode from 'vscode';
import { registerAdapter } from './debug/adapter';
import { registerConfigurations } from './debug/configurations';
import { registerDebugWithZombies } from './debug/debug-with-zombies';
import { registerQuarantineView } from './debug/quarantine-view';
import { registerSessions } from './debug/sessions';
import { registerToggles } from './debug/toggles';
import { registerDecodeCommands } from './decode/commands';
import { registerFieldReportEditor } from './decode/field-report-editor';
import { registerLanguageServer } from './decode/language-server';
import { registerExample } from './example';
import { registerFixPreview } from './findings/fix-preview';
import { registerMarks } from './findings/marks';
import { registerPlaces } from './findings/places';
import { registerProblems } from './findings/problems';
import { registerQuickFix } from './findings/quick-fix';
import { registerSharing } from './findings/sharing';
import { FindingStore } from './findings/store';
import { registerSuppress } from './findings/suppress';
import { registerFindingsView } from './findings/view';
import { registerShowHistory } from './lifetime/show-history';
import { registerLifetimeView } from './lifetime/view';

export function activate(context: vscode.ExtensionContext): void {
  const store = new FindingStore();
  context.subscriptions.push(
    ...registerAdapter(),
    ...registerConfigurations(),
    ...registerDebugWithZombies(),
    ...registerSessions(store),
    ...registerToggles(context.globalState),
    ...registerQuarantineView(store),
    ...registerFindingsView(store),
    ...registerPlaces(store),
    ...registerProblems(store),
    ...registerMarks(store),
    ...registerQuickFix(store),
    ...registerFixPreview(store),
    ...registerSharing(store),
    ...registerSuppress(store),
    ...registerLifetimeView(store),
    ...registerShowHistory(store),
    ...registerDecodeCommands(store),
    ...registerFieldReportEditor(store),
    ...registerLanguageServer(),
    ...registerExample(context.globalStorageUri),
  );
}
