// Shows a fix as a diff, with a button that applies it. The changed file is left unsaved.
import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import { baseName } from '../../core/frames';
import { fixesOf } from '../../core/mistake';
import { registerCommand } from '../commands';
import { FIX_SCHEME } from '../names';
import { changesOf, type FixRef, textAfter, workspaceEditOf } from './fix-edits';
import { chosenFinding } from './sharing';
import type { FindingStore } from './store';
import type { Node } from './view';

type Given = Partial<FixRef & Pick<Node, 'row'>>;

function chosenFix(store: FindingStore, given: Given | undefined): FixRef {
  const chosen = chosenFinding(store, given);
  const fix = given?.fix ?? given?.row?.fix ?? fixesOf(chosen.finding).find(({ edits }) => edits?.length);
  if (!fix) throw new UserError('This finding has no edit to offer.', 'Make the change that it describes by hand.');
  return { ...chosen, fix };
}

function previewTabs(): vscode.Tab[] {
  return vscode.window.tabGroups.all
    .flatMap(({ tabs }) => tabs)
    .filter(({ input }) => input instanceof vscode.TabInputTextDiff && input.modified.scheme === FIX_SCHEME);
}

/** One fix is previewed at a time, with a tab for each of its files. */
class Preview implements vscode.TextDocumentContentProvider {
  private shown: FixRef | undefined;
  private readonly texts = new Map<string, string>();
  private serial = 0;

  provideTextDocumentContent(uri: vscode.Uri): string | undefined {
    return this.texts.get(uri.toString());
  }

  async show(chosen: FixRef): Promise<void> {
    const changes = await changesOf(chosen);
    await this.close();
    this.shown = chosen;
    const firstInFile = changes.filter(({ document }, at) => changes.findIndex((c) => c.document === document) === at);
    for (const { document, range } of firstInFile.reverse()) {
      const uri = vscode.Uri.from({ scheme: FIX_SCHEME, path: document.uri.path, query: String(++this.serial) });
      this.texts.set(uri.toString(), textAfter(document, changes));
      const options = { preview: false, selection: new vscode.Range(range.start, range.start) };
      await vscode.commands.executeCommand('vscode.diff', document.uri, uri, `Fix in ${baseName(uri.path)}`, options);
    }
  }

  /** The lines are checked again, since the file can be edited beside its preview. */
  async apply(): Promise<void> {
    if (!this.shown) throw new UserError('No fix is being previewed.', 'Choose Preview Fix first.');
    const changes = await changesOf(this.shown);
    await this.close();
    if (!(await vscode.workspace.applyEdit(workspaceEditOf(changes)))) {
      throw new UserError('The fix could not be applied.', 'Check that the file can be written.');
    }
    const [first] = changes;
    if (first)
      await vscode.window.showTextDocument(first.document, { selection: first.range.with({ end: first.range.start }) });
  }

  private async close(): Promise<void> {
    this.shown = undefined;
    await vscode.window.tabGroups.close(previewTabs());
    this.texts.clear();
  }
}

export function registerFixPreview(store: FindingStore): vscode.Disposable[] {
  const preview = new Preview();
  return [
    vscode.workspace.registerTextDocumentContentProvider(FIX_SCHEME, preview),
    registerCommand('previewFix', (given?: Given) => preview.show(chosenFix(store, given))),
    registerCommand('applyFix', () => preview.apply()),
  ];
}
