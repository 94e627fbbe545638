import { expect, test } from 'vitest';
import { framesIn, pointersIn } from '../../../src/engines/runtime/listed-locals';

test("the frames with source are listed, the stopped thread's first", () => {
  const backtraces = [
    "* thread #1, name = 'app'",
    '  * frame #0: 0x10 libc.so.6`pause + 25',
    '    frame #1: 0x20 app`main(text="a at b.c:1") at main.c:7:3 [opt]',
    "  thread #2, name = 'app', stop reason = signal SIGTRAP",
    '    frame #0: 0x30 app`read(numbers=0x70) at task.swift:2:14',
    '    frame #1: 0x40 app`thunk at <compiler-generated>:0',
  ];
  expect(framesIn(backtraces.join('\n'))).toEqual([
    { thread: 2, index: 0, pc: 0x30n, line: 2 },
    { thread: 1, index: 1, pc: 0x20n, line: 7 },
  ]);
});

test('pointers have the names that the source has, and one that is declared further down is left out', () => {
  const listing = [
    'main.m:21: 0x100: album.id = 1',
    '0x108: album.pages[1] = 0x70',
    'task.swift:22: 0x110: numbers.some._rawValue = 0x80',
    'main.m:30: 0x118: later = 0x90',
  ];
  expect(pointersIn(listing.join('\n'), 25)).toEqual([
    { name: 'album.pages[1]', place: '0x108', value: 0x70n },
    { name: 'numbers', place: '0x110', value: 0x80n },
  ]);
});
