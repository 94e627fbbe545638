import type { Frame, Stack } from './finding';

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** The frame to show for a stack: the user's innermost with a line, else the user's innermost, else the innermost. */
export function userFrame(stack: Stack | undefined): Frame | undefined {
  const own = stack?.frames.filter((frame) => !frame.library && !frame.wrapper) ?? [];
  return own.find((frame) => frame.file && frame.line) ?? own[0] ?? stack?.frames[0];
}

/** 'library.m:27', or the module where there is no debug information. */
export function placeOf(frame: Frame): string {
  if (!frame.file) return frame.module ?? '';
  return frame.line ? `${baseName(frame.file)}:${frame.line}` : baseName(frame.file);
}

export function nameOf(frame: Frame): string {
  return frame.function ?? frame.pc ?? 'an unknown function';
}
