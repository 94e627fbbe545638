// The direction of includes in the C runtime, which eslint.config.mjs holds for TypeScript.
import { posix } from 'node:path';

/** The runtime's rooms, from the bottom. A file may include from its own room and those before it. */
export const ROOMS = ['os', 'stacks', 'heap', 'records', 'traps', 'report', 'objects', 'entry'];

const SYSTEMS = ['linux', 'darwin'];
const PUBLIC_HEADER = 'lldb_zombie.h';
const INCLUDE = /^\s*#\s*(?:include|import)\s*"([^"]+)"/;

const roomOf = (path: string): string => path.split('/')[0] ?? '';
const systemOf = (path: string): string | undefined => path.split('/').find((part) => SYSTEMS.includes(part));

function brokenRule(from: string, to: string): string | undefined {
  if (to === PUBLIC_HEADER) return undefined;
  if (ROOMS.indexOf(roomOf(to)) < 0) return `${to} is in none of the rooms.`;
  if (ROOMS.indexOf(roomOf(to)) > ROOMS.indexOf(roomOf(from))) {
    return `${roomOf(from)}/ may not include ${roomOf(to)}/. A call upward goes through os/hooks.h.`;
  }
  const system = systemOf(to);
  if (system && system !== systemOf(from) && from !== 'os/os.h') {
    return `Only code for ${system} may include ${to}. The rest goes through os/os.h.`;
  }
  return undefined;
}

/** What is wrong with the includes of one file, a line for each. `path` is below src/runtime. */
export function includeErrors(path: string, source: string): string[] {
  if (path !== PUBLIC_HEADER && !ROOMS.includes(roomOf(path))) {
    return [`${path}:1: It is in none of the rooms. Move it, or add its room to scripts/lint/includes.ts.`];
  }
  return source.split('\n').flatMap((line, index) => {
    const included = INCLUDE.exec(line)?.[1];
    const message = included && brokenRule(path, posix.join(posix.dirname(path), included));
    return message ? [`${path}:${index + 1}: ${message}`] : [];
  });
}
