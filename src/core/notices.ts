// What the runtime and plain LLDB say of a finding, where the analysis is not at hand. `npm run generate` writes these
// into notices.h and notices.py. Each {name} is filled in, in the order in which it stands.
export const NOTICES = {
  message: '-[{type} {selector}] was sent to a deallocated {type}',
  used: 'Freed memory was used',
  written: 'Freed memory was written to',
  followed: 'A pointer read from freed memory was followed',
  passedToFree: 'A pointer read from freed memory was given to free',
  freedTwice: 'A second free of a {state} {type}',
  invalidFree: 'free was given {address}, which malloc never gave out',
  overflow: 'The stack overflowed',
  crash: 'The program crashed with {signal}',
} as const;
