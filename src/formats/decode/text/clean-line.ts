// Undoes what terminals, CI systems, Markdown and web pages do to a line.
import { decodeHTMLStrict } from 'entities/decode';

/** Colour codes, also as people paste them: with the escape character spelled out, or replaced. */
// eslint-disable-next-line no-control-regex
const COLOUR = /(?:\x1b|\x9b|\u241b|\ufffd|\^\[|\\(?:e|033|x1[bB]|u001[bB]))\[[\d;:?]{0,40}[A-Za-z]|\x1b\(B/g;
const MARKDOWN_ESCAPE = /\\([\\_*[\]<>#()+\-.!`{}|~:=&])/g;
const HAS_MARKDOWN_ESCAPE = /(?<!\\)\\[_*[\]<>#()+\-.!`{}|~]/;
const HTML_TAG = /<\/?(?:br|pre|code|p|div|b|i|em|strong|span)(?: [^<>]{0,200})?\/?>/g;
/** A fence that shares its line with text, and not with the name of a language. */
const GLUED_FENCE = /^`{3,4}(?![\w+#-]{0,20}\s*$|`)|(?<=[^\s`>])`{3,4}\s{0,8}$/g;
/** Anything but plain ASCII, and any of & < \ ^ ` in that. */
const NEEDS_CLEANING = /[^\t -%'-;=-[\]_a-~]/;
const LONGEST_PREFIX = 200;

/** Leaves the spacing and the quotes, so that the line can still be JSON. */
export function cleanLine(raw: string): string {
  if (!NEEDS_CLEANING.test(raw)) return raw;
  let line = raw.replace(COLOUR, '').replace(HTML_TAG, '');
  if (line.includes('```')) line = line.replace(GLUED_FENCE, '');
  if (HAS_MARKDOWN_ESCAPE.test(line)) line = line.replace(MARKDOWN_ESCAPE, '$1');
  // Twice, for text that went through two web pages.
  if (line.includes('&')) line = decodeHTMLStrict(decodeHTMLStrict(line));
  return line.replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, ' ').replace(/[\0\u00ad\u200b\u2060\ufeff]/g, '');
}

/** Single spaces and plain quotes. Patterns count on this to stay simple and linear. */
export function tidy(line: string): string {
  if (!/[^ -~]| {2}/.test(line)) return line.trim();
  return line
    .replace(/\s{2,}|[^\S ]/g, ' ')
    .replace(/[\u2018\u2019\x91\x92]/g, "'")
    .replace(/[\u201c\u201d\x93\x94]/g, '"')
    .trim();
}

export function withoutQuoting(line: string): string {
  return line.slice(line.search(/[^\s>]|$/));
}

/** Up to a time stamp, and then the process, the level and the marks that loggers add. */
const LOG_PREFIX =
  /^(?:.{0,80}?\d\d:\d\d:\d+[\d.,:+Z\]-]{0,24}(?: [^\s[]{1,80} ?\[[\d:]{1,24}\]:?)?(?: [\w.@-]{1,80}(?= \|))?(?: (?:critical:|error:|\[\w{1,12}\]|[▸|])){0,3}|[\w-]{1,60}[-_]\d{1,3} \|)(?: |$)/;

/** Valgrind's can hold a time stamp. */
const CHECKER_PREFIX = /^==[\d:. ]{1,40}== ?/;

const withoutPrefix = (line: string): string => withoutQuoting(line).replace(LOG_PREFIX, '');

/** A tidy line without its quoting, its bold marks, a logger's prefix or Valgrind's. */
export function withoutLogPrefix(line: string): string {
  const text = withoutQuoting(withoutPrefix(withoutPrefix(line.replace(CHECKER_PREFIX, '')))).replace(
    CHECKER_PREFIX,
    '',
  );
  return /^(\*\*\w|`)/.test(text) ? text.replace(/\*\*|^`(?!`)|(?<!`)`$/g, '') : text;
}

/**
 * Given what stood before a report's first line, gives a function that takes the like of it off the other lines.
 * Numbers may differ from line to line, as they do in time stamps.
 */
export function prefixRemover(prefix: string): (line: string) => string {
  const model = withoutQuoting(prefix).trim();
  if (!model || model.length > LONGEST_PREFIX) return withoutQuoting;
  const shape = model
    .replace(/[^\w\s]/g, '\\$&')
    .replace(/\d+/g, '\\d+')
    .replace(/\s+/g, '\\s+');
  const pattern = new RegExp(`^${shape}`);
  return (line) => withoutQuoting(withoutQuoting(line).replace(pattern, ''));
}
