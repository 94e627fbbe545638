/**
 * Every line that can begin a finding or a report has one of these. A first letter is left off where its case varies.
 * A space or an underscore stands for whatever Markdown or a web page may have made of it.
 */
const GROUPS = [
  // Dead objects
  ["ealloc[a-z(的'&\\\\]", 'ombie', 'nowned', 'form weak', 'unknown class', 'selector name', 'API MISUSE', '野指针'],
  // The heap
  ['freed', 'free\\\\?\\(', 'ouble free', 'orrupt', 'nvalid (?:poi|size|next|old|chunk)', 'unaligned', 'BUG IN'],
  // Stops
  ['EXC_', 'KERN_', 'SIG[ABFIST]', 'egfault', 'Crash address', '== Address', 'egmentation', 'Sanitizer', 'dereference'],
  // Stacks
  [
    'libobjc',
    'libsystem',
    'rogram crashed',
    'Backtrac',
    'atal error',
    'Fatal Exc',
    'NS[A-Za-z]{1,40}Exception',
    'Signal: \\d',
    'ught exception',
    'native code',
  ],
  ['== Invalid', '== Syscall', 'ninitialised', 'stop reason', 'frame #0', '#0 0x', 'ge sent to', 'ed instance'],
  // Text reports
  ['Process:', 'Incident Id', 'Hardware Model', 'Code Type', 'OS Version', 'Crashed', 'Exception Type'],
  // JSON reports
  ['bug_type', 'slice_uuid', 'proc[NRL]', 'faultingThread', 'Diagnostics"', 'callStack', 'event_id"'],
];

/** A few short patterns search twice as fast as one long one, because each can skip further ahead. */
export const KEYWORDS = GROUPS.map((words) => new RegExp(words.join('|').replace(/[ _]/g, '[^\\n]{1,16}'), 'g'));
