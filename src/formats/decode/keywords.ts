/**
 * Every line that can begin a finding or a report has one of these. A first letter is left off where its case varies.
 * A space or an underscore stands for whatever Markdown or a web page may have made of it, and slows the search the
 * more the earlier in a keyword it stands.
 */
const GROUPS = [
  // Dead objects
  ["ealloc[a-z(的'&\\\\]", 'ombie', 'nowned', 'form weak', 'unknown class', 'selector name', 'MISUSE', '野指针'],
  // The heap
  [
    'freed',
    'free\\\\?\\(',
    'ouble free',
    'orrupt',
    'nvalid (?:poi|size|next|old|chunk|read|write)',
    'unaligned',
    'BUG IN',
  ],
  // Stops
  ['EXC_', 'KERN_', 'SIG[ABFIST]', 'egfault', 'Crash address', 'egmentation', 'Sanitizer', 'dereference'],
  // Stacks, and the pieces of a wrapped message
  ['libobjc', 'objc_', 'libsystem', 'pthread_kill', 'raise \\(', 'Backtrac', 'native code', 'frame #0', 'reason ='],
  [
    'Address 0',
    'Syscall p',
    'ninitialised',
    'Signal: \\d',
    'rogram crashed',
    'Fatal err',
    'fatal err',
    'ssage sent',
    'nstance 0',
  ],
  // Reports
  ['Process:', 'Incident Id', 'Hardware Model', 'Code Type', 'Version:', 'Crashed', 'xception'],
  ['bug_type', 'slice_uuid', 'proc[NRL]', 'faultingThread', 'Diagnostics"', 'callStack', 'event_id"'],
];

/** A few short patterns search twice as fast as one long one, because each can skip further ahead. */
export const KEYWORDS = GROUPS.map((words) => new RegExp(words.join('|').replace(/[ _]/g, '[^\\n]{1,16}'), 'g'));
