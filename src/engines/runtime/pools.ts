/** A pool keeps a freed block for itself, so the free is never seen. These settings make GLib and Python use malloc. */
export const POOL_SETTINGS = { G_SLICE: 'always-malloc', PYTHONMALLOC: 'malloc' };

/** Those that the user has not set. An empty value is a way to keep the pool. */
export function poolSettings(environment: Record<string, string | undefined>): Record<string, string> {
  return Object.fromEntries(Object.entries(POOL_SETTINGS).filter(([name]) => environment[name] === undefined));
}
