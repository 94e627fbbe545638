// Starts the language server when it is first needed: for a crash report, a pasted stack, or a hover that it may have something to say about.
import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { cliCommand } from '../cli';
import { CRASH_REPORT_LANGUAGE, SOURCE_LANGUAGES } from '../names';

const PROSE_LANGUAGES = ['log', 'plaintext'];
const LANGUAGES = [CRASH_REPORT_LANGUAGE, ...PROSE_LANGUAGES, ...SOURCE_LANGUAGES];

const WORTH_ASKING =
  /0x[\da-f]*(?:5555|aaaa|deadface)|\b(?:EXC_|KERN_|SIG[A-Z]{3})|zombie|dealloc|\bfreed?\b|malloc|weak reference|fatal error/i;
const SIGN_OF_STACK =
  /\b(?:EXC_[A-Z]{3}|SIG(?:SEGV|ABRT|BUS|ILL|TRAP)|[cC]rashed:|libobjc|libsystem_|callStackTree)|Sanitizer:|== Invalid /;
/** How many lines of a newly opened text are searched for it. */
const LINES_SEARCHED = 1000;

function holdsCrash(document: vscode.TextDocument, changes?: readonly { text: string }[]): boolean {
  if (document.languageId === CRASH_REPORT_LANGUAGE) return true;
  if (!PROSE_LANGUAGES.includes(document.languageId) || !['file', 'untitled'].includes(document.uri.scheme))
    return false;
  const texts = changes?.map(({ text }) => text) ?? [document.getText(new vscode.Range(0, 0, LINES_SEARCHED, 0))];
  return texts.some((text) => SIGN_OF_STACK.test(text));
}

export function registerLanguageServer(): vscode.Disposable[] {
  let starting: Promise<LanguageClient> | undefined;
  let isStarted = false;
  const start = async (): Promise<LanguageClient> => {
    starting ??= import('./language-client').then(({ startClient }) => startClient(cliCommand('lsp'), LANGUAGES));
    const client = await starting;
    isStarted = true;
    return client;
  };
  const startFor = (document: vscode.TextDocument, changes?: readonly { text: string }[]): void => {
    // The client shows its own message when it cannot start.
    if (!starting && vscode.workspace.isTrusted && holdsCrash(document, changes)) start().catch(() => {});
  };
  const startForOpenDocuments = (): void => vscode.workspace.textDocuments.forEach((document) => startFor(document));

  // The client's own provider comes too late for the hover that starts it, so that one is answered here.
  async function provideHover(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): Promise<vscode.Hover | undefined> {
    if (isStarted || !vscode.workspace.isTrusted || !WORTH_ASKING.test(document.lineAt(position).text))
      return undefined;
    const provider = (await start()).getFeature('textDocument/hover').getProvider(document);
    return (await provider?.provideHover(document, position, new vscode.CancellationTokenSource().token)) ?? undefined;
  }

  startForOpenDocuments();
  return [
    vscode.languages.registerHoverProvider(LANGUAGES, { provideHover }),
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => startFor(document, contentChanges)),
    vscode.workspace.onDidGrantWorkspaceTrust(startForOpenDocuments),
    new vscode.Disposable(() => starting?.then((client) => client.dispose())),
  ];
}
