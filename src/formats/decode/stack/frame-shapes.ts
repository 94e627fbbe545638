// How each tool begins a frame. What follows that (the symbol, its offset, its file and line) is read in one way for all.

export interface FrameShape {
  /** Its groups are any of `index`, `module`, `pc`, `file` and `line`. */
  start: RegExp;
  /** The symbol is followed by the values of its arguments. */
  hasArguments?: boolean;
  /** The symbol is followed by 'in MODULE'. */
  moduleLast?: boolean;
  /** Prose can look the same, so the line needs other frames around it, or a symbol that is plainly code. */
  weak?: boolean;
  /** A frame with no name is printed as no more than its address. */
  leavesGaps?: boolean;
  /** A plain word is a function's name here. */
  isCode?: boolean;
}

const PARTS: Record<string, string> = {
  INDEX: '(?<index>\\d{1,7})',
  POINTER: '(?<pc>0[xX][\\da-fA-F]{1,16})',
  MODULE: '(?<module>[\\p{L}_/.?][^\\s:`]{0,400})',
  SOURCE: '(?<file>[^\\s:]{1,400}\\.(?:mm?|swift|c|cc|cpp|h|hpp))',
};

function shape({ source }: RegExp, traits?: Omit<FrameShape, 'start'>): FrameShape {
  const pattern = source.replace(/INDEX|POINTER|MODULE|SOURCE/g, (part) => PARTS[part] ?? part);
  return { start: new RegExp(`^${pattern}`, 'u'), ...traits };
}

/** The first that fits is taken. */
export const FRAME_SHAPES: FrameShape[] = [
  // Apple's reports, Crashlytics, Bugly, and Sentry's raw stack: '3 Shop 0x100004a10 -[Cart total] + 40 (Cart.m:12)'
  shape(/INDEX:? (?!0[xX]|\[[a-z]{2,7}\] )(?<module>\S.{0,119}?)(?<! \+) POINTER(?: |$)/),
  // Swift's backtrace: '2 [ra] 0x55b27c75a908 Card.charge() + 327 in shop at /src/Card.swift:11:12'
  shape(/INDEX(?: \[[a-z]{2,7}\]){0,4} POINTER /, { moduleLast: true }),
  shape(/INDEX(?: \[[a-z]{2,7}\]){0,4} (?=.{1,2000} in \S+ at \S+:\d|.{1,2000} \+ \d+ in \S+$)/, { moduleLast: true }),
  shape(/INDEX(?: \[[a-z]{2,7}\]){1,4} /, { moduleLast: true }),
  // LLDB: 'frame #1: 0x102a49744 Shop`-[Filter apply](self=0x10) at Filter.m:9:14', and the head of a disassembly
  shape(/.{0,200}?\bframe #INDEX: (?:POINTER(?: |$))?(?:(?<module>[^`]{1,120})`)?/, { hasArguments: true }),
  shape(/(?<module>[\w.+-]{1,120})`(?=[^`]{1,400}:$)/),
  // Android: '#00 pc 0001a2b4 /system/lib/libc.so (abort+164)'
  shape(/(?:.{0,200}? )??#INDEX pc (?<pc>[\da-f]{8,16}) MODULE ?(?:\(offset 0x\w{1,16}\) ?)?/),
  // Breakpad: '1 Shop!-[Cart total] [Cart.m : 12 + 0x4]'
  shape(/INDEX (?<module>[^!]{1,120})!(?=\S.{0,2000}\+ 0[xX][\da-fA-F]{1,16}\]?$)/),
  // The pages of Sentry and Bugsnag, which give an offset for the address: 'libobjc.A +0x001c20 objc_msgSend'
  shape(/(?:INDEX )?(?<module>[^\s:]{1,120}(?: [A-Z]\w{1,40}){0,2}) ?\+0[xX][\da-fA-F]{1,16} /),
  // GDB, Xcode's debugger and Organizer, and the sanitizers: '#1 0x55c10e4bde10 in main (argc=1) at main.c:19'
  shape(/.{0,200}?#INDEX (?:POINTER|\(null\))(?: in)?(?: |$)/, { hasArguments: true }),
  shape(/#INDEX (?=.{1,400}? \(|<signal handler)/, { hasArguments: true }),
  shape(/POINTER in /, { hasArguments: true }),
  shape(/(?=[^\s(]{1,400} \((?:\w{1,64}=.{0,2000})?\) at \S{1,400}:\d+$)/, { hasArguments: true, weak: true }),
  // Valgrind: 'by 0x1092C0: main (main.c:19)'
  shape(/(?:at|by) POINTER: /),
  // The swift-backtrace package: '0x55b27c75a9a8, Card.charge() -> () at /src/Card.swift:11'
  shape(/POINTER, (?!0[xX])(?=.{1,2000} at \S{1,400}:\d+$)/, { leavesGaps: true }),
  // Mono: '0x10d6dd5a5 - /usr/lib/libobjc.A.dylib : objc_msgSend'
  shape(/POINTER - (?<module>Unknown$|[^:]{1,400}(?= :(?: |$)))(?: : ?)?/),
  // glibc's backtrace_symbols: './shop(cart_total+0x1a) [0x4005d6]'
  shape(/(?<module>[^\s(]{1,400})\((?=[^\s()]{0,400}\) ?\[POINTER\]$)/),
  // Sentry: 'libobjc.A 0x187152bbc objc_msgSend', 'File "Cart.m", line 12, in -[Cart total]', '?, in objc_msgSend'
  shape(
    /(?<module>[A-Za-z_?<\u00c0-\uffff][^\s:=]{0,120}?(?: [A-Z]\w{1,40}){0,2}) ?(?<pc>0[xX][\da-fA-F]{8,16}) (?![-=:] )/,
    {
      weak: true,
    },
  ),
  shape(/(?:\?|File "(?!.{0,400}\.py")(?<file>[^"]{1,400})"(?:, line (?:(?<line>\d{1,9})|null|None))?), in /),
  // Sentry's Markdown: '-[Cart clear] in Cart.m [Line 31] (In app)'
  shape(/(?=.{1,2000} in (?<file>.{1,400}?) \[Line (?:(?<line>\d{1,9})|null)[^\]]{0,40}\] \((?:Not in|In) app\)$)/),
  shape(/at (?![a-z]+\.[a-z]+\.|[A-Z]\w*\.\w+\.|<|\()/, { weak: true }),
  // Bugsnag: 'Cart.m:12 - -[Cart total]', '/usr/lib/libobjc.A.dylib:0 - _objc_release', 'Frameworks/UIKit:-[UIView layer]'
  shape(/SOURCE:(?<line>\d{1,9}) - (?=[\w$]+$)/, { weak: true, isCode: true }),
  shape(/(?:SOURCE|MODULE):(?<line>\d{1,9}) - /, { weak: true }),
  shape(/SOURCE:(?<line>\d{1,9})(?::\d{1,9})?[: ](?! )/, { weak: true }),
  shape(/MODULE:(?=[\w$+-])/, { weak: true }),
  // Bugly, Bugsnag and App Center, which give no addresses: '0 libobjc.A.dylib objc_release + 16', 'Shop -[Cart total]'
  shape(/(?:INDEX )?MODULE (?!\+ \d)/, { weak: true }),
  // Xcode's navigator: '0 objc_msgSend'
  shape(/INDEX /, { weak: true }),
];
