export const NOTHING_WATCHED =
  'The breakpoint engine begins at main, which the program did not reach, so nothing was watched.';

/** What this engine never sees, so that a report with no findings is not taken for more than it is. */
export function blindSpots(request: 'launch' | 'attach'): string {
  return (
    'The breakpoint engine does not see plain memory that a system library frees, or anything freed before ' +
    `${request === 'attach' ? 'the attach' : 'main'} or in a child process. It has no guard pages and no retain ` +
    'history, misses native Swift objects and uninitialized memory, and records where an object was allocated only if ' +
    '"classes" names its class.'
  );
}
