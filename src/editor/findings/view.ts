import * as vscode from 'vscode';
import { plural } from '../../core/analysis/wording';
import { coverageNote } from '../../core/coverage';
import type { Finding } from '../../core/finding';
import { baseName } from '../../core/frames';
import { printable } from '../../core/safe-text';
import { summaryOf, unreadSentence } from '../../core/summary';
import { registerCommand, setContext } from '../commands';
import { commandId, HAS_REPORTS, VIEWS } from '../names';
import { unlinked } from '../unlinked';
import { openFrame, showLocation } from './places';
import { findingRow, type Row } from './rows';
import type { Entry, FindingStore } from './store';

const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;

/** So many findings of one report start unfolded. */
const UNFOLDED = 3;
/** The summary counts the rest. */
const MOST_UNREAD = 5;

export interface Node {
  /** Its path in the tree, by which VS Code remembers what is unfolded. */
  id: string;
  row: Row;
  entry: Entry;
  finding?: Finding;
  parent?: Node;
  unfolded?: boolean;
}

function remarksOn({ report }: Entry): string[] {
  const gap = coverageNote(report, '"guard": "all"');
  const unread = report.unread?.slice(0, MOST_UNREAD) ?? [];
  return [...(gap ? [gap] : []), ...unread.map(unreadSentence), ...(report.notes ?? [])];
}

function entryNode(entry: Entry): Node {
  const isIncomplete = coverageNote(entry.report) !== undefined;
  const description = `${summaryOf(entry.report)}${isIncomplete ? ', but not every block was guarded' : ''}`;
  const row = { label: entry.title, description, tooltip: [entry.title, ...remarksOn(entry)] };
  return { id: entry.id, entry, unfolded: true, row };
}

function findingNodes(entry: Entry, parent: Node | undefined): Node[] {
  const program = baseName(String(entry.session?.configuration['program'] ?? ''));
  return entry.report.findings.map((finding, index) => {
    return {
      id: `${entry.id}/${index}`,
      row: findingRow(finding, program),
      entry,
      finding,
      parent,
      unfolded: index < UNFOLDED,
    };
  });
}

/** With one report, its findings are the roots, which leaves more width for them. */
function childrenOf(store: FindingStore, parent: Node | undefined): Node[] {
  const [only, another] = store.entries;
  if (!parent) return only && !another ? findingNodes(only, undefined) : store.entries.map(entryNode);
  const { id, entry, finding, row } = parent;
  if (!finding) return findingNodes(entry, parent);
  return (row.children ?? []).map((child, index) => ({ id: `${id}/${index}`, row: child, entry, finding, parent }));
}

function opener({ row: { frame, originLine }, entry }: Node): (() => Promise<void>) | undefined {
  if (frame?.file && !(originLine && entry.document)) return () => openFrame(frame, entry);
  if (!originLine || !entry.document) return undefined;
  const location = new vscode.Location(entry.document, new vscode.Position(originLine - 1, 0));
  return () => showLocation(location);
}

function itemOf(node: Node): vscode.TreeItem {
  const { id, row, entry, finding, parent } = node;
  const hasChildren = finding ? row.children?.length : entry.report.findings.length;
  const [icon, color] = row.icon ?? [];
  return {
    id,
    label: printable(row.label),
    description: printable(row.description ?? ''),
    tooltip: row.tooltip?.filter(Boolean).map(printable).join('\n'),
    iconPath: icon && new vscode.ThemeIcon(icon, color ? new vscode.ThemeColor(color) : undefined),
    collapsibleState: !hasChildren ? None : node.unfolded ? Expanded : Collapsed,
    contextValue: finding && !parent?.finding ? 'finding' : row.fix && 'fix',
    // It takes no arguments, since VS Code forgets those at each refresh and a click just then would fail.
    command: opener(node) && { command: commandId('openPlace'), title: 'Open' },
  };
}

/** A report's notes would push its findings out of view, so with findings they are on the Lifetime page instead. */
function messageOf({ entries: [only, another] }: FindingStore): string | undefined {
  if (!only || another) return undefined;
  const { findings, suppressed, fileCount } = only.report;
  const summary = `${only.title}: ${summaryOf(only.report)}.`;
  if (findings.length === 0) return unlinked([summary, ...remarksOn(only)].join(' '));
  return suppressed || fileCount ? unlinked(summary) : undefined;
}

export function registerFindingsView(store: FindingStore): vscode.Disposable[] {
  const view = vscode.window.createTreeView<Node>(VIEWS.findings, {
    treeDataProvider: {
      onDidChangeTreeData: store.onDidChange,
      getChildren: (parent) => childrenOf(store, parent),
      getTreeItem: itemOf,
      getParent: ({ parent }) => parent,
    },
  });
  const describe = (): void => {
    const count = store.entries.reduce((sum, { report }) => sum + report.findings.length, 0);
    view.badge = { value: count, tooltip: plural(count, 'finding') };
    view.message = messageOf(store);
    setContext(HAS_REPORTS, store.entries.length > 0);
  };
  // With one finding, a highlight would say nothing.
  const highlight = (): void => {
    const { entry, finding } = store.selectedFinding ?? {};
    const parent = entry && store.entries.length > 1 ? entryNode(entry) : undefined;
    const nodes = entry ? findingNodes(entry, parent) : [];
    const node = nodes.find((each) => each.finding === finding);
    const isShown = `${view.selection[0]?.id}/`.startsWith(`${node?.id}/`);
    if (node && view.visible && !isShown && (parent || nodes.length > 1)) view.reveal(node).then(undefined, () => {});
  };
  return [
    view,
    store.onDidChange(describe),
    store.onDidSelect(highlight),
    view.onDidChangeVisibility(highlight),
    // The editor keeps the keyboard, so that stepping and typing go on as before.
    store.onReveal(() => vscode.commands.executeCommand(`${VIEWS.findings}.focus`, { preserveFocus: true })),
    view.onDidChangeSelection(({ selection: [node] }) => {
      const { entry, finding } = node ?? {};
      if (!entry || !finding || finding === store.selectedFinding?.finding) return;
      if (entry.report.findings.includes(finding)) store.select({ entry, finding });
    }),
    registerCommand('openPlace', () => view.selection[0] && opener(view.selection[0])?.()),
    registerCommand('clearFindings', () => store.remove(() => true)),
  ];
}
