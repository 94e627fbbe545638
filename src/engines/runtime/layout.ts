// The layout that the runtime shares with the adapter. The C side asserts the same offsets, in
// src/runtime/os/session.h and heap/heap.h. A change to either needs a new version in both.

export const SESSION = {
  magic: 0x424d4f5a,
  version: 1,
  size: 65536,
  toggles: { zombies: 8, scribble: 9, catcher: 10, guard: 11, history: 12, keepGoing: 13 },
  underDebugger: 14,
  cancelSearch: 15,
  goOnAfterStop: 16,
  parentPid: 20,
  mainPid: 24,
  limits: 28,
  findings: 32,
  stops: 36,
  stoppedThread: 40,
  searching: 48,
  classCount: 52,
  inExpression: 56,
  heldBytes: 64,
  heldBlocks: 72,
  budgetBytes: 80,
  describe: 88,
  pageMap: 96,
  codeStart: 104,
  codeEnd: 112,
  classes: 128,
  guardedFrees: 65408,
  unguardedFrees: 65416,
} as const;

export const CLASS_TALLY = { size: 128, count: 0, bytes: 8, name: 16 } as const;

export const HEAP = {
  granuleBits: 16n,
  leafBits: 16n,
  addressBits: 48n,
  span: { first: 64n, blocks: 128n },
  block: { size: 24, state: 22, held: 2 },
} as const;
