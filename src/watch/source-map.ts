import { isAbsolute, join, normalize } from 'node:path';

function mapPath(file: string, pairs: [string, string][]): string {
  for (const [from, to] of pairs) {
    const prefix = normalize(`${from || '.'}/`);
    if (prefix === './' && !isAbsolute(file)) return join(to, file);
    if (normalize(file).startsWith(prefix)) return join(to, normalize(file).slice(prefix.length));
  }
  return file;
}

/** A copy of a report or an answer in which each frame's file is where `sourceMap` says that it is now. */
export function withSourceMap<Facts>(facts: Facts, pairs: [string, string][]): Facts {
  if (pairs.length === 0) return facts;
  const revive = (key: string, value: unknown) => (key === 'file' ? mapPath(String(value), pairs) : value);
  return JSON.parse(JSON.stringify(facts), revive) as Facts;
}
