import { describe, expect, it } from 'vitest';
import { Decoder, decodeText } from '../../../src/formats/decode/decoder';
import { readFrame } from '../../../src/formats/decode/stack/frame-lines';
import { DEVICE_IPS, LOG, PASTED } from './samples';

/** The kind, with a question mark for "likely", then the address and the exception. */
const briefly = (text: string) =>
  decodeText(text).findings.map(({ kind, certainty, address, exception }) =>
    [kind + (certainty === 'likely' ? '?' : ''), address, exception?.type, exception?.signal].filter(Boolean).join(' '),
  );
const namesIn = (stack) => stack.frames.map((frame) => frame.function ?? '?');
const firstOwn = (stack) => stack?.frames.find((frame) => !frame.library);
const lines = (...all: string[]) => all.join('\n');
const BAD_ACCESS = 'EXC_BAD_ACCESS SIGSEGV';

describe('each source', () => {
  const EXPECTED = {
    'asan.txt': ['use-after-free 0x504000000020', 2, 'cart_total'],
    'breakpad.txt': [`zombie-message? 0x18 ${BAD_ACCESS}`, 2, '-[Cart total]'],
    'bugly-exception.txt': ['crash', 3, '-[Cart total]'],
    'bugly-page.txt': [`zombie-message? ${BAD_ACCESS}`, 5, '-[Cart total]'],
    'bugly-table.txt': ['zombie-message?', 4, 'main'],
    'bugsnag-issue.txt': [`zombie-message? 0x20 ${BAD_ACCESS}`, 2, '-[Cart clear]'],
    'bugsnag-release.txt': [`zombie-message? 0xd41c07a90 ${BAD_ACCESS}`, 3, '-[OrderList reset]'],
    'coredumpctl.txt': ['crash SIGABRT', 5, 'cart_clear'],
    'crashlytics-exception.txt': ['crash', 4, '-[Checkout refresh]'],
    'crashlytics-malloc.txt': ['invalid-free 0x2801a0c40', 5, '-[Thumbnail dealloc]'],
    'crashlytics-page.txt': [`zombie-message? 0x8d208 ${BAD_ACCESS}`, 3, '-[Cart total]'],
    'crashlytics-recursion.txt': ['crash? EXC_BAD_ACCESS SIGBUS', 6, '-[Tracker flush]'],
    'crashlytics-signal.txt': [`zombie-message? 0x9edc07a20 ${BAD_ACCESS}`, 2, '-[Cart sync]'],
    'crashlytics-threads.txt': ['zombie-message?', 4, '@objc OrderList.reload(_:)'],
    'crashlytics-unowned.txt': ['use-after-free', 6, 'closure #1 in CartScreen.reload()'],
    'gdb-threads.txt': ['zombie-message? SIGSEGV', 3, '-[Cart total]'],
    'metrickit.json': [`crash ${BAD_ACCESS}`, 1, undefined],
    'mono-log.txt': [`crash ${BAD_ACCESS}`, 4, undefined],
    'mono.txt': [`zombie-message? ${BAD_ACCESS}`, 4, 'Shop_Cart_Total'],
    'retain-of-one.txt': [`crash 0x1 ${BAD_ACCESS}`, 2, '-[Filter apply]'],
    'sentry-columns.txt': ['use-after-free? 0x13a1ef720 EXC_CRASH SIGABRT', 6, 'Checkout.finish'],
    'sentry-event.json': [`zombie-message? 0xd41c07a90 ${BAD_ACCESS}`, 2, '-[Cart clear]'],
    'sentry-issue.txt': [`zombie-message? 0x726f77656d617260 ${BAD_ACCESS}`, 3, 'closure #1 in Cart.reload()'],
    'sentry-markdown.txt': [`zombie-message? 0x20 ${BAD_ACCESS}`, 2, '-[Cart clear]'],
    'sentry-page.txt': [`zombie-message? 0xd41c07a90 ${BAD_ACCESS}`, 3, '-[Cart clear]'],
    'sentry-raw.txt': ['zombie-message? 0xd41c07a90 EXC_BAD_ACCESS SIGBUS', 2, '-[Cart clear]'],
    'sentry-scribble.txt': [`use-after-free? 0x5555555555555555 ${BAD_ACCESS}`, 2, '-[Cart total]'],
    'swift-backtrace-package.txt': ['use-after-free 0x55d0c1f3a2c0 SIGABRT', 3, 'Shop.Card.charge() -> ()'],
    'swift-deinit-abort.txt': ['use-after-free?', 6, 'Inventory.update()'],
    'swift-linux.txt': ['use-after-free 0x55d0c1f3a2c0 SIGABRT', 3, 'Card.charge()'],
    'swift-retain-count.txt': ['use-after-free? 0x7f31c4002a10', undefined, undefined],
    'valgrind.txt': ['write-after-free 0x4a4b050', 2, 'cart_total'],
    'xcode-debugger.txt': ['zombie-message?', 3, '-[Cart .cxx_destruct]'],
    'xcode-organizer.txt': ['use-after-free', 6, 'closure #1 in Cart.reload()'],
  };

  it.each(Object.entries(PASTED))('%s gives its verdict, its frames and the first of our own', (name, text) => {
    const { findings, notes } = decodeText(text);
    const { access } = findings[0];
    expect([...briefly(text), access?.frames.length, firstOwn(access)?.function]).toEqual(EXPECTED[name]);
    expect(notes).toBeUndefined();
  });

  it.each(Object.keys(PASTED).filter((name) => !/bugly-table|organizer|xcode|page/.test(name)))(
    '%s is found deep in a long log',
    (name) => {
      expect(briefly(`${'nothing to see\n'.repeat(1500)}${PASTED[name]}`)).toEqual(briefly(PASTED[name]));
    },
  );

  it.each(['asan.txt', 'valgrind.txt'])('%s keeps the stacks of the block', (name) => {
    const [{ freed, allocated }] = decodeText(PASTED[name]).findings;
    expect([firstOwn(freed), firstOwn(allocated)]).toMatchObject([
      { function: 'cart_clear', line: 28 },
      { function: 'cart_add', line: 12 },
    ]);
  });

  it.each([
    ["AddressSanitizer's without its first line", PASTED['asan.txt'].replace(/.*\n/, '')],
    ["AddressSanitizer's behind a test runner's prefix", PASTED['asan.txt'].replace(/^/gm, '12: ')],
    ["Valgrind's behind a label", PASTED['valgrind.txt'].replace(/^/gm, '[worker] ')],
    ["AddressSanitizer's older wording", PASTED['asan.txt'].replace('Sanitizer:', 'Sanitizer')],
    ["Valgrind's with time stamps", PASTED['valgrind.txt'].replaceAll('==900', '==00:00:00:01.123 900')],
  ])('%s keeps the free', (_, text) => {
    expect(decodeText(text).findings.map(({ freed }) => firstOwn(freed).function)).toEqual(['cart_clear']);
  });

  it.each([
    [
      'a stack that is numbered from 1, behind a fence',
      '```1 libobjc.A.dylib objc_retain + 4\n2 Shop -[Cart total] (Cart.m:12)```',
      'in objc_retain',
    ],
    [
      "Sentry's JSON with its keys in another order",
      PASTED['sentry-event.json'].replace(/.*event_id.*\n/, '').replace('clear', 'total'),
      'objc_release',
    ],
    ["Bugly's title with its signal", '#13 Thread SIGABRT\n\n0 Shop | -[Cart total]', 'by SIGABRT'],
    [
      "GDB's backtrace of a core",
      lines(
        'Program terminated with signal SIGSEGV, Segmentation fault.',
        '#0  0x00007f53027f4e98 in Item::price() const () from /usr/lib/libitem.so.5',
        '[Current thread is 1 (Thread 0x7f52ff808800 (LWP 412))]',
        '(gdb) bt',
        '#0  0x00007f53027f4e98 in Item::price() const () at /usr/lib/libitem.so.5',
        '#1  0x0000562e7e8db408 in total (cart=0x10) at cart.cpp:16',
      ),
      'a bad address',
    ],
    ["Fabric's title", 'Thread : Crashed: main\n0 Shop 0x4a10 -[Cart total]', 'The program crashed'],
    [
      "Sentry's exception",
      'NSRangeException: too far\n  File "Cart.m", line 12, in -[Cart total]',
      'an uncaught NSRangeException',
    ],
    [
      "Sentry's report from Android",
      'Exception Type: Unknown (SIGABRT)\nThread 0 Crashed:\n0 libshop.so 0xc95f623c total',
      'by SIGABRT',
    ],
  ])('reads %s', (_, text, words) => {
    const [{ message, access }] = decodeText(text).findings;
    expect([message, firstOwn(access).function]).toEqual([
      expect.stringContaining(words),
      expect.stringMatching(/total]?$/),
    ]);
  });

  it("takes none of Bugsnag's long frames for the rest of the one above", () => {
    const names = ['___pthread_kill', 'abort', 'nanozone_error', '__nano_malloc_check_clear', 'malloc'];
    const text = lines('SIGABRT', ...names.map((name) => `    /usr/lib/system/libsystem_c.dylib ${name}`));
    const [{ kind, access }] = decodeText(text).findings;
    expect([kind, namesIn(access)]).toEqual(['write-after-free', names]);
  });

  it("does not call Bugsnag's report cut short, which never has images", () => {
    const header = 'Hardware Model: iPhone9,2\nProcess: Shop\nException Type: EXC_BAD_ACCESS\n\n0 Shop -[Cart total]';
    expect(decodeText(header)).toEqual({ schemaVersion: 1, findings: [expect.objectContaining({ kind: 'crash' })] });
  });

  it('tells apart the crashes in one file, and counts the one that repeats', () => {
    const names = ['crashlytics-threads.txt', 'asan.txt', 'crashlytics-recursion.txt', 'valgrind.txt', 'asan.txt'];
    const { findings } = decodeText(names.map((name) => PASTED[name]).join('\n'));
    expect(findings.map(({ kind, count }) => `${kind} ×${count}`)).toEqual([
      'zombie-message ×1',
      'use-after-free ×2',
      'crash ×1',
      'write-after-free ×1',
    ]);
  });
});

describe('one frame', () => {
  it.each([
    ['0 libobjc.A.dylib 0x1db25c788 0x1db25b000 + 6024 (objc_msgSend + 8)', 'objc_msgSend libobjc.A.dylib'],
    ['3 Shop 0x100004a10 -[Cart total] (in Shop) (Cart.m:12) + 40', '-[Cart total] Shop Cart.m:12'],
    ['| 1 | Shop | -[Cart total] + 12 |', '-[Cart total] Shop'],
    [
      '4 [inlined] [system] 0x000055b27c75a908 closure #1 in f() in shop at /a/B.swift:3:1',
      'closure #1 in f() shop /a/B.swift:3',
    ],
    [
      '#1 0x104 in wrap_free+0x98 (libclang_rt.asan_osx_dynamic.dylib:arm64e+0x53260)',
      'wrap_free libclang_rt.asan_osx_dynamic.dylib',
    ],
    ['#2 0x7f10 (/usr/lib/libstdc++.so.6+0xd44a3)', 'libstdc++.so.6'],
    ['#0 Cart::total(int) const /src/cart.cc:9:3 (shop+0xd2a10)', 'Cart::total(int) const shop /src/cart.cc:9'],
    ['#3 Cart::total (this=this@entry=0x10, f=0x1 <g()>) at cart.cc:9', 'Cart::total cart.cc:9'],
    ['#4 0x00007ffff7e10fb2 in ?? () from /lib/libc.so.6', 'libc.so.6'],
    ['#00 pc 0001a2b4 /system/lib/libc.so (abort+164)', 'abort libc.so'],
    ['by 0x1092C0: Cart::total(int) (in /src/shop)', 'Cart::total(int) shop'],
    ['./shop(cart_total+0x1a) [0x4005d6]', 'cart_total shop'],
    ['Frameworks/UIKit.framework/UIKit:-[UIView layer]', '-[UIView layer] UIKit'],
    ['1 Shop +0x4a10 -[Cart clear] (Cart.m:31:5)', '-[Cart clear] Shop Cart.m:31'],
    ['0 libobjc.A.dylib 0x1835b00b0 0x183590000 + 0x200b0 // objc_retain + 0x10', 'objc_retain libobjc.A.dylib'],
    ['4 libsystem_malloc.dylib 0x1f73563b0 malloc (libsystem_malloc.dylib)', 'malloc libsystem_malloc.dylib'],
    ['1 Shop -[Cart total] (Cart.m:)', '-[Cart total] Shop'],
    ['at -[Cart total](Cart.m:12)', '-[Cart total] Cart.m:12'],
    ['#1 0x5869fc0 in *__GI_abort () at abort.c:92', '__GI_abort abort.c:92'],
    ['F DEBUG : #01 pc 0049263c /data/base.apk!libshop.so (offset 0x2000) (total(int)+136)', 'total(int) libshop.so'],
    ['File "Cart.swift", line null, in Cart.total', 'Cart.total'],
    [
      'frame #1: 0x126930 Shop`-[UIView(self=0x10, _cmd="a") shop_load] + 48 at A.m:4',
      '-[UIView shop_load] Shop A.m:4',
    ],
    ['0 libobjc.A.dylib 0x1a0001c20 objc_msgSend + 32 (:-1)', 'objc_msgSend libobjc.A.dylib'],
    ['0x0 - Unknown', ''],
    ['#0 0x7f10 in Cart::total(int) const () at /usr/lib/libshop.so.5', 'Cart::total(int) const libshop.so.5'],
    ['#1 0x7f10 in () at /usr/lib/libshop.so.5', 'libshop.so.5'],
    ['libobjc.A.dylib`objc_msgSend:', 'objc_msgSend libobjc.A.dylib'],
  ])('%s', (line, expected) => {
    const { function: name, module, file, line: number } = readFrame(line).frame;
    expect([name, module, file && `${file}:${number}`].filter(Boolean).join(' ')).toBe(expected);
  });
});

describe('what is not a zombie', () => {
  const SEND = '0 libobjc.A.dylib 0x1a0001c10 objc_msgSend + 16';
  const recursion = (count: number) =>
    Array.from({ length: count }, (_, n) => `${n + 1} Shop 0x1004a8e18 -[Tracker ${n % 2 ? 'flush' : 'send'}] + 14`);

  it.each([
    ['a recursion with no exception', lines('Crashed: main', SEND, ...recursion(200))],
    [
      'a recursion at a guard page',
      lines('EXC_BAD_ACCESS KERN_PROTECTION_FAILURE 0x000000016f603ff0', SEND, ...recursion(8)),
    ],
    ["Xcode's stop at a guard page", lines('Thread 1: EXC_BAD_ACCESS (code=2, address=0x7ffee1203ff8)', SEND)],
    ["Sentry's word for it", lines('EXC_BAD_ACCESS: Stack overflow in (null)', SEND)],
    [
      'a recursion whose middle is left out',
      lines('EXC_BAD_ACCESS (SIGSEGV)', SEND, ...recursion(6), '...', '9000 Shop 0x100004000 main + 1'),
    ],
  ])('%s is a stack overflow', (_, text) => {
    expect(decodeText(text).findings).toMatchObject([{ kind: 'crash', message: 'The stack overflowed' }]);
  });

  it('takes no one name of many functions in a stripped library for a recursion', () => {
    const frames = [1, 2, 3, 4, 5].map((n) => `${n} libswiftCore.dylib 0x2b${n}000 swift_nearestExport + ${n}000`);
    expect(briefly(lines('Crashed: main', SEND, ...frames))).toEqual(['zombie-message?']);
  });

  it('still finds a zombie under a walk of a tree', () => {
    const text = lines('EXC_BAD_ACCESS KERN_INVALID_ADDRESS 0x0000000d41c07a90', SEND, ...recursion(12));
    expect(briefly(text)).toEqual([`zombie-message? 0xd41c07a90 ${BAD_ACCESS}`]);
  });

  it.each([
    [
      'a breakpoint',
      lines(
        '* thread #1, stop reason = breakpoint 1.1',
        '* frame #0: 0x1a0 libobjc.A.dylib`objc_msgSend',
        'frame #1: 0x1b0 Shop`main',
      ),
    ],
    ['a hang', lines('App Hanging: App hanging for at least 2000 ms.', SEND, ...recursion(1))],
    ['a thread that did not crash', lines('Thread 4:', SEND, ...recursion(1))],
    ['a thread that waits', lines('0 libsystem_kernel.dylib 0xc84 mach_msg2_trap + 8', '1 Shop 0x100004000 main + 1')],
    [
      'a leak',
      lines(
        '==1==ERROR: LeakSanitizer: detected memory leaks',
        'Direct leak of 8 byte(s) in 1 object(s) allocated from:',
        '#0 0x10 in malloc',
        '#1 0x20 in main a.c:1',
      ),
    ],
    ['a numbered list', lines('Steps:', '1 Open Shop', '2 Tap total', '3 Wait')],
    [
      'a Java stack',
      lines(
        'java.lang.Error: no',
        '  at com.example.Cart.total(Cart.java:1)',
        '  at com.example.Main.main(Main.java:2)',
      ),
    ],
  ])('%s gives no finding', (_, text) => expect(briefly(text)).toEqual([]));

  it('takes no stack in a long log for a crash', () => {
    const printed = lines('0 Shop 0x100004a10 -[Cart total] + 1', '1 libdyld.dylib 0x1a0001000 start + 1', '');
    expect(briefly(printed)).toEqual(['crash?']);
    expect(briefly(printed + 'nothing to see\n'.repeat(1500))).toEqual([]);
  });

  it('takes no watchdog that stopped a thread in objc_msgSend for one', () => {
    expect(briefly(lines('Exception Type: EXC_CRASH (SIGKILL)', 'Thread 0 Crashed:', SEND))).toEqual([
      'crash EXC_CRASH SIGKILL',
    ]);
  });

  it.each([
    ['a watchdog with no exception', lines('Termination Reason: FRONTBOARD 0x8BADF00D', 'Thread 0 Crashed:', SEND)],
    [
      'a weak reference to a block',
      'objc[1]: cannot form weak reference to instance (0xbfffd768) of class __NSStackBlock__',
    ],
    [
      'a weak reference that OS X 10.7 refuses',
      lines(
        'OS Version: Mac OS X 10.7.5',
        'Exception Type: EXC_BAD_INSTRUCTION (SIGILL)',
        'Application Specific Information:',
        'objc[1]: cannot form weak reference to instance (0x7fc6e58399b0) of class CartViewController',
        'Thread 0 Crashed:',
        '0 libobjc.A.dylib 0x7fff919cc4ad weak_register_no_lock + 346',
      ),
    ],
    ['a mapped file that is gone', lines('EXC_BAD_ACCESS: KERN_MEMORY_ERROR at 0x1a5aad010.', SEND)],
  ])('takes %s for an ordinary crash', (_, text) =>
    expect(decodeText(text).findings).toMatchObject([{ kind: 'crash' }]),
  );

  it('gives a Linux crash no Mach exception', () => {
    expect(briefly('Program received signal SIGSEGV, Segmentation fault.')).toEqual(['crash SIGSEGV']);
  });
});

describe('a message and its stack', () => {
  it("takes the allocator's word over what the frames suggest", () => {
    const text = PASTED['crashlytics-malloc.txt'].replace('pointer being freed was not allocated', 'double free');
    expect(briefly(text)).toEqual(['double-free 0x2801a0c40']);
  });

  it('keeps the stack of an exception, and not that of its abort', () => {
    const { findings } = decodeText(
      lines(
        "*** Terminating app due to uncaught exception 'NSRangeException', reason: 'index 3 beyond bounds'",
        '*** First throw call stack:',
        '(',
        '0 CoreFoundation 0x1b7ff098c __exceptionPreprocess + 1',
        '1 Shop 0x100004a10 -[Cart total] + 1',
        ')',
        '* thread #1, stop reason = signal SIGABRT',
        '* frame #0: 0x1a0 libsystem_kernel.dylib`__pthread_kill + 8',
      ),
    );
    expect(findings).toMatchObject([
      { message: expect.stringContaining('NSRangeException'), exception: { signal: 'SIGABRT' } },
    ]);
    expect(namesIn(findings[0].access)).toEqual(['__exceptionPreprocess', '-[Cart total]']);
  });

  it.each([
    ['fatal error: attempted to retain deallocated object', 'use-after-free'],
    ['Fatal error: Object was retained too many times', 'crash'],
    ['Shop/Cart.swift:12: Fatal error: Index out of range', 'crash'],
    ['Fatal error: Index out of range: file Cart.swift, line 12', 'crash'],
    ["cart.c:1:10: fatal error: 'cart.h' file not found", undefined],
  ])("knows whether this is Swift's: %s", (line, expected) => expect(briefly(line)[0]).toBe(expected));
});

describe('what the innermost frames tell', () => {
  const stack = (module: string, ...names: string[]) =>
    lines(
      'Crashed: main',
      ...[...names.map((name) => `${module} 0x1a00 ${name}`), 'Shop 0x4a10 main'].map((frame, n) => `${n} ${frame}`),
    );

  it.each([
    ['use-after-free?', 'libswiftCore.dylib', ['abort', 'swift_vasprintf', 'swift_unownedRetainStrong']],
    ['write-after-free?', 'libsystem_malloc.dylib', ['abort', 'malloc_zone_error', 'nanov2_allocate_from_block']],
    ['use-after-free?', 'libobjc.A.dylib', ['abort_with_reason', '<redacted>', 'objc_initWeak']],
    ['crash', 'libobjc.A.dylib', ['abort_with_reason', 'bad_weak_table', 'objc_initWeak']],
    ['crash', 'libswiftCore.dylib', ['abort', 'objc_destructInstance', 'swift_deallocClassInstance']],
  ])('is %s for %s with %j', (kind, module, names) => expect(briefly(stack(module, ...names))).toEqual([kind]));

  it('says of a crash inside the allocator that the heap was damaged, and not how', () => {
    expect(decodeText(stack('libsystem_malloc.dylib', 'tiny_free_no_lock')).findings).toMatchObject([
      { kind: 'crash', notes: expect.arrayContaining([expect.stringContaining('heap was damaged earlier')]) },
    ]);
  });

  it("reads the reason of Swift's failed check from its frame", () => {
    const [{ message }] = decodeText(stack('Shop', 'Swift runtime failure: arithmetic overflow + 0')).findings;
    expect(message).toBe('Swift stopped the program: arithmetic overflow');
  });

  it.each([
    [8, 'A message was sent to 0x100, which is a small number and not an object'],
    [23, 'A message was sent to something that is not an object'],
    [29, 'A message was sent to a deallocated object'],
  ])('tells a small receiver from a small isa by a fault %i bytes into objc_msgSend', (offset, expected) => {
    const text = lines(
      'EXC_BAD_ACCESS KERN_INVALID_ADDRESS 0x100',
      stack('libobjc.A.dylib', `objc_msgSend + ${offset}`),
    );
    expect(decodeText(text).findings[0].message).toBe(expected);
  });
});

describe('a report whose crashed thread shows only the abort', () => {
  const report = (...middle: string[]) =>
    lines(
      'Exception Type: EXC_CRASH (SIGABRT)',
      ...middle,
      'Thread 0 Crashed:',
      '0 libsystem_c.dylib 0x1a00 abort + 1',
      '1 Shop 0x4a10 main + 1',
    );
  const thrownBy = (method: string) =>
    report(
      'Last Exception Backtrace:',
      '0 libobjc.A.dylib 0x1c00 objc_exception_throw + 1',
      `1 Shop 0x4b10 ${method} + 1 (Cart.m:12)`,
    );

  it('names the throw, which keeps two bugs apart', () => {
    const { findings } = decodeText(lines(thrownBy('-[Cart total]'), thrownBy('-[Cart clear]')));
    expect(findings.map(({ message }) => message)).toEqual([
      'The program was stopped by an uncaught exception from -[Cart total] (Cart.m:12)',
      'The program was stopped by an uncaught exception from -[Cart clear] (Cart.m:12)',
    ]);
  });

  it.each([
    ['.crash', report('Application Specific Information:', PASTED['asan.txt'])],
    [
      '.ips',
      JSON.stringify({ procName: 'Shop', exception: { signal: 'SIGABRT' }, asi: { asan: [PASTED['asan.txt']] } }),
    ],
  ])('takes the stacks that a %s file quotes from AddressSanitizer', (_, text) => {
    const [{ kind, access, freed, allocated }, ...others] = decodeText(text).findings;
    expect([kind, ...[access, freed, allocated].map((stack) => firstOwn(stack).function), ...others]).toEqual([
      'use-after-free',
      'cart_total',
      'cart_clear',
      'cart_add',
    ]);
  });
});

describe('MetricKit', () => {
  const payload = (key: string, facts: object, depth = 2) => {
    const frame = (n: number) => ({
      binaryName: n ? 'Shop' : 'libobjc.A.dylib',
      address: 0x100004000 + n,
      ...(n + 1 < depth && { subFrames: [frame(n + 1)] }),
    });
    const callStacks = [
      { callStackRootFrames: [frame(depth)] },
      { threadAttributed: true, callStackRootFrames: [frame(0)] },
    ];
    return { [key]: [{ callStackTree: { callStacks }, diagnosticMetaData: facts }] };
  };
  const fault = { exceptionType: 1, signal: 11, virtualMemoryRegionInfo: '0x10 is not in any region.' };

  it.each([0, 1])('reads the attributed thread, 400 frames deep, with an indent of %i', (indent) => {
    const text = JSON.stringify(payload('crashDiagnostics', fault, 400), null, indent);
    expect(briefly(text)).toEqual([`zombie-message? 0x10 ${BAD_ACCESS}`]);
    expect(decodeText(text).findings[0].access.frames).toHaveLength(400);
  });

  it('reads a tree that was saved alone, and does not call it a crash in objc_msgSend', () => {
    const text = JSON.stringify(payload('crashDiagnostics', fault).crashDiagnostics[0].callStackTree, null, 1);
    expect([briefly(text), decodeText(text).findings[0].access.frames.length]).toEqual([['crash?'], 2]);
  });

  it('reads whole numbers that were written with a point', () => {
    expect(briefly(PASTED['metrickit.json'].replace(/: (\d+)/g, ': $1.0'))).toEqual([`crash ${BAD_ACCESS}`]);
  });

  it('says that a hang is no crash', () => {
    expect(decodeText(JSON.stringify(payload('hangDiagnostics', { hangDuration: '2 sec' })))).toMatchObject({
      findings: [],
      notes: [expect.stringContaining('no crash')],
    });
  });
});

describe('what is not understood', () => {
  function why(text: string) {
    const decoder = new Decoder();
    decoder.write(text);
    expect(decoder.end().findings).toEqual([]);
    return decoder.notUnderstood;
  }
  const HEALTHY = '2024-01-02 03:04:05 Shop[1:2] started\n2024-01-02 03:04:06 Shop[1:2] done\n';

  it('is not said of a log with nothing wrong', () => expect(why(HEALTHY)).toBeUndefined());

  it.each([
    ['Dear all,\nit does not work.', 'no crash report, stack or message'],
    ['Hello\nEXC_BAD_ACCESS\nplease help', 'Line 2 names EXC_BAD_ACCESS'],
    [`${HEALTHY}the worker crashed`, 'Line 3 speaks of a crash'],
    ['#2 0x0000555555555189 in total () at Cart.m:3', 'are too few'],
  ])('is said of %j', (text, words) => expect(why(text)).toContain(words));

  it.each([
    ['a line of words', '"threads"', 'Sent from my phone\n"threads"'],
    ['words with a quote', '"usedImages"', 'and here is the 5" screen\n"usedImages"'],
    ['a mark in a line', '"usedImages"', '<snip> "usedImages"'],
    ['a mark in a list', '"frames":[', '"frames":[ ...'],
  ])('keeps the modules of an .ips file with %s in it, and names the line', (_, before, after) => {
    const { findings } = decodeText(DEVICE_IPS.replace(before, after));
    expect(findings[0].access).toEqual(decodeText(DEVICE_IPS).findings[0].access);
    expect(findings[0].notes).toContainEqual(expect.stringMatching(/^Line \d+ has text that is not part/));
  });

  it('says so when the modules are lost', () => {
    const text = `${DEVICE_IPS.slice(0, DEVICE_IPS.indexOf('"usedImages"'))}\n${LOG}`;
    expect(decodeText(text).findings[0].notes).toContainEqual(expect.stringContaining('no module names'));
  });
});
