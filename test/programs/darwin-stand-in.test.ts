// The runtime's code for Apple's systems, run on Linux against stand-ins for their libraries.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { buildForStandIn } from '../support/darwin';
import { ROOT, scratch, writeSource } from '../support/programs';

const run = (tool: string, ...args: string[]) => execFileSync(tool, args, { encoding: 'utf8' }).trim();

let program: string;
beforeAll(() => void (program = buildForStandIn(join(ROOT, 'test/support/darwin-stand-in.c'))), 600_000);

test('a free before the constructor leaves the environment alone, since the caller may hold its lock', () => {
  expect(run(program, 'free_early')).toBe('0 reads of the environment');
});

test("the first zone, to which malloc_zone_malloc_with_options turns, is watched, and a program's own is not", () => {
  expect(run(program, 'allocate_in_zones')).toBe('watched watched unwatched');
});

test("key-value observing's subclasses are known by name, for Swift's classes too", () => {
  const names = ['NSKVONotifying_Photo', '..NSKVONotifying_Shop.Photo'];
  expect(run(program, 'find_observing_classes', ...names, 'Photo', 'Shop.NSKVONotifying_')).toBe(names.join(' '));
});

test('a zombie class that a second thread asks for while it is being made is registered once', () => {
  expect(run(program, 'make_zombie_class_twice')).toBe('1 registered');
});

test('an object from class_createInstance has a history', () => {
  expect(run(program, 'create_instance')).toBe('alloc retain');
});

test("a bridged object's history has its messages, CFRetain and CFRelease, once each", () => {
  expect(run(program, 'count_bridged_object')).toBe('alloc autorelease retain retain release');
});

test("Swift's trap on an unowned reference to an Objective-C object, which names none, leads to the object", () => {
  expect(run(program, 'read_dead_unowned')).toBe('found');
});

test.each([
  ['x86_64', 'callq _make\n_returned:\n movq %rax, %rdi\n callq _claim\n_later:\n retq'],
  ['arm64', 'bl _make\n_returned:\n bl _claim\n_later:\n ret'],
])('on %s, the function that takes a returned object is found through its stub', (arch, code) => {
  const library = join(scratch(), 'caller.dylib');
  const flags = ['-fuse-ld=lld', '-nostdlib', '-dynamiclib', '-Wl,-undefined,dynamic_lookup,-fixup_chains'];
  run('clang-19', '-target', `${arch}-apple-macos13`, ...flags, writeSource('caller.s', code), '-o', library);
  const symbols = run('llvm-nm-19', library);
  const follow = (label: string) =>
    Number(run(program, 'follow_result', library, arch, new RegExp(`(\\w+) t _${label}`).exec(symbols)[1]));
  const pointer = /(0x\w+) +\d+ _claim/.exec(
    run('llvm-objdump-19', '--macho', '--indirect-symbols', library).split('__got')[1],
  )[1];
  expect([follow('returned'), follow('later')]).toEqual([Number(pointer), 0]);
});
