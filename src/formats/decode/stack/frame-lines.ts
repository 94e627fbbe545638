// The one reader of frames, whichever tool printed them.
import type { PlacedFrame } from '../../../core/decode/crash';
import { hex } from '../../../core/finding';
import { baseName } from '../../../core/frames';
import { FRAME_SHAPES, type FrameShape } from './frame-shapes';
import { isSystemCode, isSystemModule } from './system-code';

/** C++ and Swift symbols can be very long. What lies past this is left out. */
const LONGEST_LINE = 4096;

const REMARKS =
  / ?\[(?:opt|inlined|artificial)\]| In App$| in .{1,400} \[Line [^\]]{1,40}\] \((?:Not in|In) app\)$| ?\((?:BuildId: |Missing UUID )(?<uuid>[\da-f]{16,64})\)/gi;
/** What may follow a symbol, from the end of the line inwards. */
const ENDINGS = [
  /(?:^| )\(in (?<module>[^()]{1,400})\)$/,
  /(?:^| )\((?<module>[^()+]{1,400}(?:\+\+[^()+]{1,40})?)(?<! ) ?\+ ?(?<offset>0x[\da-f]{1,16})\)$/i,
  / \[(?<file>[^\s\]]{1,400}) : (?<line>\d{1,9}) \+ 0x[\da-f]{1,16}\]$/i,
  /(?<! )\((?<file>[^\s():]{1,400}\.(?:swift|mm?|c|cc|cpp|h)):(?<line>\d{1,9})(?::\d{1,9})?\)$/,
  / (?:from|at(?= \S{1,400}\.so[.\d]{0,20}$)) (?<module>\/\S{1,400})$/,
  /(?:^| )\((?<file>[^()]{1,400}?)(?::| line )(?<line>\d{1,10})(?::\d{1,9})?\)(?: \+ \d{1,20})?$/,
  / \((?:[^()\s]{0,400}:-1|:0|<compiler-generated>|Unknown(?: Source)?|[^()\s]{1,400}\.(?:swift|mm?|c|cpp):?)\)$/,
  / at (?<file>(?:(?! at )[^:]){1,400}):(?<line>\d{1,9})(?::\d{1,9})?$/,
  / (?<file>[^\s:()]{1,400}):(?<line>\d{1,9})(?::\d{1,9})?$/,
  / at (?:\/?\/?<compiler-generated>|\S{1,400}\.swift)$| \S{1,400}\.(?:c|cpp)\.o$/,
  / \(in (?<module>[^()]{1,120})\)/,
];
const LAST_MODULE = / in (?<module>[^\s()]{1,120})$/;
const ARGUMENTS = /(?:^| )\((?:\.\.\.)?\)$| ?\(\w{1,64}=.*/;
/** An old LLDB takes the brackets of a category for those of the arguments. */
const ARGUMENTS_IN_NAME = /(?<=^[-+]\[\w{1,200})\(self=.{1,2000}\)(?= [\w:]{1,400}\])/;
/** Some services leave the address as it was, and put the name after it. */
const NAME_AFTER_ADDRESS = /^0x[\da-f]{1,16} \+ \w{1,20} (?:\((.+)\)|\/\/ (.+))$/i;
const IN_BRACKETS = /^\((.+)\+\d{1,9}\)$|^(\S*?)(?:\+0x[\da-f]{1,16})?\) ?\[0x[\da-f]{1,16}\]$/i;
const OFFSET = / ?\+ ?(?<intoFunction>\d{1,20}|0x[\da-f]{1,16})$|:$/i;
const NO_NAME =
  /^(0x[\da-f]+\b|\?\?|n\/a$|<(redacted|name omitted|unknown|unavailable|deduplicated)|\((Missing|null)|___lldb_unnamed|__hidden#|$)/i;
const PLAINLY_CODE = /^(?:@objc |_{0,2}\d{0,3})[-+]\[\S+ \S+\]|^[\w$:~.<>]*(?:_|::)[\w$:~.<>]*(?:\(.*\))?$|^\S+\(.*\)$/;
const MAY_BE_CODE = /^[\w$:~.<>#]+$|[_(#[]|::/;

export interface FrameLine {
  index?: number;
  frame: PlacedFrame;
  shape: FrameShape;
  /**
   * `possible` is a frame only as the next of a stack. `likely` may also be the first under an exception.
   * `sure` may begin a stack anywhere.
   */
  standing: 'sure' | 'likely' | 'possible';
}

type Parts = Record<string, string | undefined>;

/** Takes the pattern out of the text, and its groups into `parts`. */
function take(text: string, pattern: RegExp, parts: Parts): string {
  const match = pattern.exec(text);
  if (!match) return text;
  for (const name in match.groups) parts[name] ??= match.groups[name];
  return text.slice(0, match.index) + text.slice(match.index + match[0].length);
}

function readSymbol(given: string, shape: FrameShape, parts: Parts): string {
  let text = given;
  if (/[():]| at | from |\[[a-z]+\]|\.o$|\/\/| In App$/.test(text)) {
    text = text
      .replace(REMARKS, (_, uuid?: string) => {
        parts.uuid ??= uuid;
        return '';
      })
      .trim();
    text = text.replace(NAME_AFTER_ADDRESS, '$1$2').replace(IN_BRACKETS, '$1$2');
    if (text.endsWith(` (${parts.module})`)) text = text.slice(0, text.lastIndexOf(' ('));
    for (const ending of ENDINGS) text = take(text, ending, parts);
  }
  if (shape.moduleLast) text = take(text, LAST_MODULE, parts);
  if (shape.hasArguments) text = text.replace(ARGUMENTS_IN_NAME, '').replace(ARGUMENTS, '');
  // An old GDB puts a star before the names of glibc's own functions.
  return take(text, OFFSET, parts).replace(/^\*(?=_)/, '');
}

function frameOf(
  symbol: string,
  { module: given = '', file, line, pc, uuid, offset, intoFunction }: Parts,
): PlacedFrame {
  // A sanitizer on a Mac adds the processor to the path.
  const path = given.replace(/:\w+$|^(?:\?+|\(null\)|<unknown>|Unknown|unknown file)$/, '');
  const module = baseName(path).replace(/^.*\.apk!/, '');
  const frame: PlacedFrame = {};
  if (!NO_NAME.test(symbol) && symbol !== module) frame.function = symbol;
  if (frame.function && intoFunction && !file) frame.intoFunction = Number(intoFunction);
  // Crashlytics gives an address for the line of code that has none.
  if (file && !file.includes('<') && Number(line) > 0 && Number(line) < 1e7) {
    frame.file = file;
    frame.line = Number(line);
  }
  if (module) frame.module = module;
  const address = pc ? BigInt(/^0x/i.test(pc) ? pc : `0x${pc}`) : undefined;
  if (address !== undefined) frame.pc = hex(address);
  if (isSystemCode(frame, path)) frame.library = true;
  // Crashlytics' addresses have been offsets since 2021.
  const inImage = offset
    ? Number(offset)
    : address !== undefined && address >> 32n === 0n
      ? Number(address)
      : undefined;
  if (uuid && inImage !== undefined)
    frame.image = { uuid: uuid.toLowerCase(), offset: inImage, isCall: offset !== undefined };
  return frame;
}

function standingOf(
  { function: name, library, file, module }: PlacedFrame,
  rest: string,
): FrameLine['standing'] | undefined {
  if (name !== undefined && !MAY_BE_CODE.test(name)) return undefined;
  const isCode = name === undefined || PLAINLY_CODE.test(name) || / \+ \d+/.test(rest);
  if (library && isCode && isSystemModule(module)) return 'sure';
  return (name && isCode) || (file && name) || (library && module) ? 'likely' : 'possible';
}

/** `line` is tidy, and has lost its prefix. */
export function readFrame(line: string): FrameLine | undefined {
  let text = line.slice(0, LONGEST_LINE);
  // The cells of a table.
  if (text.includes('| ')) text = text.replace(/^\| | ?\|$/g, '').replaceAll(' | ', ' ');
  for (const shape of FRAME_SHAPES) {
    const match = shape.start.exec(text);
    if (!match) continue;
    const parts: Parts = { ...match.groups };
    const rest = text.slice(match[0].length);
    const frame = frameOf(readSymbol(rest, shape, parts), parts);
    const standing = shape.isCode ? 'likely' : shape.weak ? standingOf(frame, rest) : 'sure';
    if (standing) return { index: parts.index === undefined ? undefined : Number(parts.index), frame, shape, standing };
  }
  return undefined;
}
