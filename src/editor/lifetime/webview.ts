import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import { fixesOf } from '../../core/mistake';
import { packageFile } from '../../host/package-files';
import { openFrame } from '../findings/places';
import { type Selection, subjectOf } from '../findings/store';
import { showFailure } from '../messages';
import { commandId } from '../names';
import { type FromPage, lifetimeOf, type ToPage } from './model';

/** The HTML holds nothing from the program. All of that is posted to the page, which sets it as text. */
function pageHtml(webview: vscode.Webview, folder: vscode.Uri): string {
  const nonce = randomUUID();
  const uriOf = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(folder, name)).toString();
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'">
    <title>Lifetime</title>
    <link rel="stylesheet" nonce="${nonce}" href="${uriOf('lifetime.css')}">
  </head>
  <body><script nonce="${nonce}" src="${uriOf('lifetime.js')}"></script></body>
</html>`;
}

/** The Lifetime page, in the side bar or in an editor tab. */
export class LifetimeWebview {
  private readonly webview: vscode.Webview;
  private selection: Selection | undefined;
  private content: ToPage = { text: '' };

  /** `sourceColumn` is where a file opens that is not in view yet. */
  constructor(host: vscode.WebviewView | vscode.WebviewPanel, sourceColumn?: vscode.ViewColumn) {
    const folder = vscode.Uri.file(packageFile('dist'));
    this.webview = host.webview;
    this.webview.options = { enableScripts: true, localResourceRoots: [folder] };
    this.webview.html = pageHtml(this.webview, folder);
    this.webview.onDidReceiveMessage((message: FromPage) => {
      // A page that was hidden loads anew when it is shown.
      if (message.type === 'ready') this.post(this.content);
      else if (message.type === 'preview') this.preview(message.fix);
      else openFrame(message.frame, this.selection?.entry, sourceColumn).catch(showFailure);
    });
  }

  show(selection: Selection | undefined): void {
    this.selection = selection;
    if (selection) this.post({ lifetime: lifetimeOf(subjectOf(selection), selection.entry?.report.notes) });
    else this.say('Select a finding to see the life of its object.');
  }

  say(text: string): void {
    this.post({ text });
  }

  private preview(index: number): void {
    if (!this.selection || !('finding' in this.selection)) return;
    const fix = fixesOf(this.selection.finding)[index];
    void vscode.commands.executeCommand(commandId('previewFix'), { ...this.selection, fix });
  }

  private post(content: ToPage): void {
    this.content = content;
    void this.webview.postMessage(content);
  }
}
