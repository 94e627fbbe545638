// On each line of a finding: its fix as a quick fix, and in a hover.
import * as vscode from 'vscode';
import type { Fix, Frame } from '../../core/finding';
import { fixesOf } from '../../core/mistake';
import { printable } from '../../core/safe-text';
import { diffMarkdown, mistakeMarkdown } from '../../formats/markdown';
import { commandId } from '../names';
import { changesOf, type FixRef, workspaceEditOf } from './fix-edits';
import { isSamePlace, locate } from './places';
import { SOURCE } from './problems';
import type { FindingRef, FindingStore } from './store';
import { type Step, stepsOf } from './story';

const FILES = { scheme: 'file' };
const { QuickFix } = vscode.CodeActionKind;

interface Match extends FindingRef {
  /** What the line is to the finding. */
  roles: Step['role'][];
  /** Those that are on the line, or else all. */
  fixes: Fix[];
}

function findingsAt(store: FindingStore, place: vscode.Location): Match[] {
  return store.entries.flatMap((entry) =>
    entry.report.findings.flatMap((finding) => {
      const isHere = (frame: Frame): boolean => isSamePlace(locate(frame, entry), place);
      const all = fixesOf(finding);
      const here = all.filter(({ frame, edits = [] }) => [frame, ...edits].some(isHere));
      const steps = finding.cause ? stepsOf(finding).filter(({ frame }) => isHere(frame)) : [];
      const match = { entry, finding, roles: steps.map(({ role }) => role), fixes: here.length > 0 ? here : all };
      return steps.length + here.length > 0 ? [match] : [];
    }),
  );
}

/** Gives none for a fix whose lines have changed. */
async function actionsFor(chosen: FixRef, problems: vscode.Diagnostic[]): Promise<vscode.CodeAction[]> {
  const changes = await changesOf(chosen).catch(() => []);
  if (changes.length === 0) return [];
  const advice = printable(chosen.fix.advice).replace(/\.$/, '');
  const apply = new vscode.CodeAction(chosen.finding.fix ? advice : `Perhaps: ${advice}`, QuickFix);
  apply.edit = workspaceEditOf(changes);
  const preview = new vscode.CodeAction(chosen.finding.fix ? 'Preview Fix' : `Preview: ${advice}`, QuickFix);
  preview.command = { command: commandId('previewFix'), title: preview.title, arguments: [chosen] };
  apply.diagnostics = preview.diagnostics = problems;
  return [apply, preview];
}

async function quickFixes(matches: Match[], { diagnostics }: vscode.CodeActionContext): Promise<vscode.CodeAction[]> {
  const problems = diagnostics.filter(({ source }) => source === SOURCE);
  const all = matches.flatMap(({ entry, finding, fixes }) => fixes.map((fix) => ({ entry, finding, fix })));
  // One mistake often has several findings.
  const distinct = new Map(all.map((chosen) => [JSON.stringify(chosen.fix.edits), chosen]));
  return (await Promise.all([...distinct.values()].map((chosen) => actionsFor(chosen, problems)))).flat();
}

/** Where there is a problem, its own hover has the sentences, and only the edit is added. */
function hoverText({ finding, roles, fixes }: Match): string {
  const hasProblem = roles.includes('fix') || roles.includes('access');
  return (hasProblem ? fixes.map(diffMarkdown) : mistakeMarkdown(finding)).filter(Boolean).join('\n\n');
}

export function registerQuickFix(store: FindingStore): vscode.Disposable[] {
  return [
    vscode.languages.registerCodeActionsProvider(
      FILES,
      {
        provideCodeActions: ({ uri }, range, context) =>
          quickFixes(findingsAt(store, new vscode.Location(uri, range)), context),
      },
      { providedCodeActionKinds: [QuickFix] },
    ),
    vscode.languages.registerHoverProvider(FILES, {
      provideHover({ uri }, position) {
        const texts = new Set(findingsAt(store, new vscode.Location(uri, position)).map(hoverText).filter(Boolean));
        return texts.size > 0 ? new vscode.Hover([...texts].map((text) => new vscode.MarkdownString(text))) : undefined;
      },
    }),
  ];
}
