import type { Range } from 'vscode-languageserver';
import { demangleSwiftClass } from '../core/decode/swift-names';
import { matchRange } from './lines';

export interface Method {
  /** - or +, where the text has it. */
  sign?: string;
  className: string;
  selector: string;
}

/** A place in a line that names source: a file's line, a method, or both. */
export interface Reference {
  range: Range;
  file?: { path: string; line: number };
  method?: Method;
}

const METHOD = /([-+])?\[([A-Za-z_][\w.$]{0,255})(?:\(\w{0,128}\))? ([A-Za-z_.][\w:]{0,512})\]/g;
/** 'Cart.m:12', and as Sentry, Firebase and Breakpad write it. */
const FILE_AND_LINE =
  /(?<=^|[\s("[])([^\s():"[]{1,512}\.(?:mm?|swift|c|cc|cpp|cxx|h|hh|hpp))(?::|", line | (?:- )?line | \[Line | : )(\d{1,9})/g;
/** One frame of an .ips file. */
const JSON_OBJECT = /\{[^{}]*\}/g;

function methodsIn(text: string, line: number, shift: number): Reference[] {
  return [...text.matchAll(METHOD)].map((match) => ({
    range: matchRange(line, match, shift),
    method: { sign: match[1], className: demangleSwiftClass(match[2] ?? ''), selector: match[3] ?? '' },
  }));
}

function fileInText(text: string, line: number): Reference[] {
  return [...text.matchAll(FILE_AND_LINE)].map((match) => ({
    range: matchRange(line, match),
    file: { path: match[1] ?? '', line: Number(match[2]) },
  }));
}

function fileInJson(text: string, line: number, shift: number): Reference[] {
  const path = /(?<="sourceFile" ?: ?")[^"]{1,512}/.exec(text);
  const number = /"sourceLine" ?: ?(\d{1,9})/.exec(text)?.[1];
  if (!path || !number) return [];
  return [{ range: matchRange(line, path, shift), file: { path: path[0].replaceAll('\\', ''), line: Number(number) } }];
}

/** In one frame, the method and the file are the same place, and each helps to find it. */
function ofOneFrame(methods: Reference[], files: Reference[]): Reference[] {
  if (methods.length !== 1 || files.length !== 1) return [...methods, ...files];
  return [...methods, ...files].map(({ range }) => ({ range, method: methods[0]?.method, file: files[0]?.file }));
}

export function referencesIn(text: string, line: number): Reference[] {
  if (!text.includes('"imageOffset"')) return ofOneFrame(methodsIn(text, line, 0), fileInText(text, line));
  return [...text.matchAll(JSON_OBJECT)].flatMap((frame) =>
    ofOneFrame(methodsIn(frame[0], line, frame.index), fileInJson(frame[0], line, frame.index)),
  );
}
