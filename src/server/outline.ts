import { type DocumentSymbol, Position, Range, SymbolKind } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { type Crash, type CrashThread, type Place, threadTitle } from '../core/decode/crash';
import { nameOf, placeOf } from '../core/frames';
import { printable } from '../core/safe-text';
import { analysisOf } from './analysis';
import { lineRange } from './lines';

const startOf = ({ line, column = 0 }: Place): Position => Position.create(line - 1, column);

/** In JSON many things share a line, so each is only a point. */
function endOf(document: TextDocument, place: Place): Position {
  return place.column === undefined ? lineRange(document, place.line - 1).end : startOf(place);
}

function symbol(name: string, kind: SymbolKind, range: Range, rest: Partial<DocumentSymbol>): DocumentSymbol {
  // An editor throws away a whole outline that has one blank name in it.
  return {
    name: printable(name).trim() || '?',
    kind,
    range,
    selectionRange: Range.create(range.start, range.start),
    ...rest,
  };
}

function threadSymbol(document: TextDocument, crash: Crash, thread: CrashThread): DocumentSymbol {
  const children = thread.frames.map((place) => {
    const range = Range.create(startOf(place), endOf(document, place));
    return symbol(nameOf(place.frame), SymbolKind.Function, range, { detail: printable(placeOf(place.frame)) });
  });
  const range = Range.create(startOf(thread), endOf(document, thread.frames.at(-1) ?? thread));
  const crashed = thread.number === crash.crashedThread;
  const name = [threadTitle(thread), crashed ? 'crashed' : thread.role].filter(Boolean).join(', ');
  return symbol(name, crashed ? SymbolKind.Event : SymbolKind.Namespace, range, { children });
}

/** The threads and their frames. Where a file has several reports, each report holds its own. */
export function outlineOf(document: TextDocument): DocumentSymbol[] {
  const reports = analysisOf(document).reports.map(({ crash, finding }) => {
    const range = Range.create(startOf({ line: crash.firstLine }), endOf(document, { line: crash.lastLine }));
    const children = crash.threads.map((thread) => threadSymbol(document, crash, thread));
    return symbol(crash.process?.name ?? 'Crash report', SymbolKind.Module, range, {
      detail: printable(finding.message),
      children,
    });
  });
  return reports.length === 1 ? (reports[0]?.children ?? []) : reports;
}
