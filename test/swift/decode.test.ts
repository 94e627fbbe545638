// What Swift's own backtracer prints, given to `decode`.
import { beforeAll, expect, test } from 'vitest';
import { compile, runCli, runProgram, writeSource } from '../support/programs';

const SHOP = `final class Owner { var name = "a" }
struct Card { unowned let owner: Owner; func charge() { print(owner.name) } }
func deep(_ n: Int) -> Int { n < 0 ? 0 : deep(n + 1) + 1 }
func make() -> Card { Card(owner: Owner()) }
switch CommandLine.arguments[1] {
case "unowned": make().charge()
case "deep": print(deep(0))
default: print([1][CommandLine.arguments.count])
}`;

let program: string;
beforeAll(() => void (program = compile(writeSource('main.swift', SHOP))));

test.each([
  ['unowned', 'An unowned reference was read after its object was deallocated', 2],
  ['deep', 'The stack overflowed', 3],
  ['range', 'Swift stopped the program: Index out of range', 8],
])('the backtrace of %s gives one finding, at its line', async (bug, message, line) => {
  const env = { SWIFT_BACKTRACE: 'enable=yes,interactive=no,output-to=stderr' };
  const { stderr } = await runProgram(program, [bug], { env });
  const { findings } = JSON.parse((await runCli(['decode', '--format', 'json'], { input: stderr })).stdout);
  expect(findings).toMatchObject([{ message }]);
  expect([findings[0].access.frames.find(({ file }) => file).line, findings[0].exception.type]).toEqual([
    line,
    undefined,
  ]);
});

test('a pasted stack has its functions demangled', async () => {
  const input = [
    'Crashed: com.apple.main-thread',
    'EXC_BAD_ACCESS KERN_INVALID_ADDRESS 0x0000000c3a1f4e20',
    '0  libobjc.A.dylib  0x1c20 objc_msgSend + 32',
    '1  Shop             0x4a18 $s4Shop4CartC5emptyyyF + 24',
  ].join('\n');
  const { findings } = JSON.parse((await runCli(['decode', '--format', 'json'], { input })).stdout);
  expect(findings[0].access.frames.map((frame) => frame.function)).toEqual(['objc_msgSend', 'Cart.empty()']);
});
