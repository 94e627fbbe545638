import type { Setting, Verdict } from '../../../core/decode/scribble-verdict';
import { HEAP_MESSAGES } from './heap-messages';
import { OBJECT_MESSAGES } from './object-messages';
import { SWIFT_FAILURES } from './swift-failures';

const RULES = [...OBJECT_MESSAGES, ...HEAP_MESSAGES, ...SWIFT_FAILURES];
const CONTEXT = 1024;

/** What a runtime's or an allocator's message means, wherever it stands in a tidy line. */
export function readMessage(line: string, setting: Setting): Verdict | undefined {
  for (const { pattern, read } of RULES) {
    const match = pattern.exec(line);
    if (!match) continue;
    const before = line.slice(Math.max(0, match.index - CONTEXT), match.index);
    const after = line.slice(match.index + match[0].length).slice(0, CONTEXT);
    // A format string, in source code or in a disassembly, is not a message.
    if (/^[\s:(]{0,3}(?:0x)?%[#\dl]{0,5}[px@s]/.test(after) || /%p:? $/.test(before)) continue;
    const verdict = read({ groups: match.groups ?? {}, before, after, setting: settingOf(line, setting) });
    if (verdict) return verdict;
  }
  return undefined;
}

function settingOf(line: string, setting: Setting): Setting {
  if (/ malloc: |error for object|objc\[/.test(line)) return { ...setting, apple: true };
  return line.includes('(): ') ? { platform: { os: 'linux', ...setting.platform } } : setting;
}
