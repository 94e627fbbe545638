import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { convert } from '../../../src/editor/debug/convert';
import { withCodeLldbDefaults } from '../../../src/editor/debug/convert-codelldb';
import { afterOwnPreloads, withoutRuntime } from '../../../src/editor/debug/launch-environment';
import { parseEnvFile, splitWords } from '../../../src/editor/debug/shell-text';

const launch = (given: object) =>
  convert('lldb', { request: 'launch', program: 'app', ...given }, 'envFile' in given ? 'A=file\nB=file\n' : '');
const attach = (given: object) => convert('lldb', { request: 'attach', ...given }).attributes;

describe('a CodeLLDB configuration', () => {
  test.each([
    [{}, { console: 'integratedTerminal' }],
    [{ terminal: 'console' }, { console: 'internalConsole' }],
    [{ terminal: 'external' }, { console: 'externalTerminal' }],
    [{ console: 'internalConsole' }, { console: 'internalConsole' }],
    [{ stdio: null }, { console: 'integratedTerminal' }],
    [{ args: `-n "two words" 'it''s'` }, { args: ['-n', 'two words', 'its'] }],
    [{ env: { B: 'x=y', C: 1 }, envFile: '.env' }, { env: ['A=file', 'B=x=y', 'C=1'] }],
    [{ sourceMap: { '/build': '/src', '/usr': null } }, { sourceMap: [['/build', '/src']] }],
    [{ relativePathBase: '/src' }, { sourceMap: [['.', '/src']] }],
    [
      { initCommands: ['a'], preTerminateCommands: ['b'] },
      { initCommands: ['a'], terminateCommands: ['b'] },
    ],
    [{ targetCreateCommands: ['target create "my app"', 'x'] }, { program: 'my app', preRunCommands: ['x'] }],
    [{ processCreateCommands: ['process launch -s'] }, { request: 'launch', launchCommands: ['process launch -s'] }],
    [{ processCreateCommands: ['process launch -- -c 1'] }, { request: 'launch' }],
    [{ processCreateCommands: ['gdb-remote 1234'] }, { request: 'attach', attachCommands: ['gdb-remote 1234'] }],
    [
      { targetCreateCommands: ['target create -c core'] },
      { request: 'attach', attachCommands: ['target create -c core'] },
    ],
    [
      { keepGoing: true, stopOnEntry: true },
      { keepGoing: true, stopOnEntry: true },
    ],
  ])('%j gives %j', (given, expected) => expect(launch(given).attributes).toMatchObject(expected));

  test.each([
    [[null, 'a b', null], ['output-path "a b"']],
    [
      ['in', 'log'],
      ['input-path "in"', 'output-path "log"', 'error-path "log"'],
    ],
    [{ stderr: 'log' }, ['error-path "log"']],
  ])('stdio %j is redirected by LLDB, outside a terminal', (stdio, settings) => {
    expect(launch({ stdio, preRunCommands: ['own'] }).attributes).toEqual({
      request: 'launch',
      program: 'app',
      preRunCommands: [...settings.map((setting) => `settings set target.${setting}`), 'own'],
    });
  });

  test('attaches by id or by name', () => {
    expect(attach({ pid: '42', terminal: 'console', expressions: 'native' })).toEqual({ request: 'attach', pid: 42 });
    const waiting = { request: 'attach', program: 'app', waitFor: true };
    expect(attach(waiting)).toEqual({ ...waiting, __includeExisting: true });
  });

  test('that SweetPad wrote for a device attaches to the app and leaves it stopped', () => {
    const inPython = (command: string) => `script lldb.debugger.HandleCommand("${command}")`;
    const processCreateCommands = ['device select A1', 'device process attach --continue --pid 7'].map(inPython);
    expect(attach({ program: 'A.app', pid: '7', processCreateCommands })).toEqual({
      request: 'attach',
      program: 'A.app',
      attachCommands: ['device select A1', 'device process attach --pid 7'],
    });
  });

  test.each([
    ['process launch', 'process launch --stop-at-entry'],
    ['process launch -- -s', 'process launch --stop-at-entry -- -s'],
    ['process launch -s', 'process launch -s'],
  ])('that connects to a server and then says %j stops at the entry', (given, wanted) => {
    const { attachCommands } = attach({ processCreateCommands: ['gdb-remote 1234', given] });
    expect(attachCommands).toEqual(['gdb-remote 1234', wanted]);
  });

  test('says what it leaves out', () =>
    expect(launch({ reverseDebugging: true }).leftOut).toEqual(['reverseDebugging']));

  test.each([
    [{ stdio: 'a\nquit' }, 'cannot redirect'],
    [{ stdio: '`quit`' }, 'cannot redirect'],
    [{ args: 'a "b' }, 'quote is not closed'],
    [{ program: undefined, cargo: {} }, 'Cargo'],
  ])('%j is refused', (given, message) => expect(() => launch(given)).toThrow(message));

  test("takes CodeLLDB's own default settings", () => {
    const defaults = { initCommands: ['first'], env: { A: '1', B: '1' }, terminal: 'console', cwd: '/a', stdio: null };
    expect(withCodeLldbDefaults({ initCommands: ['second'], env: { B: '2' }, cwd: '/b' }, defaults)).toEqual({
      initCommands: ['first', 'second'],
      env: { A: '1', B: '2' },
      terminal: 'console',
      cwd: '/b',
    });
  });
});

test('an lldb-dap configuration keeps its attributes, and its choice of adapter', () => {
  const own = { program: 'app', env: { A: '1' }, runInTerminal: true };
  expect(convert('lldb-dap', { ...own, debugAdapterExecutable: '/bin/dap', debugAdapterArgs: [] })).toEqual({
    attributes: { ...own, lldbDapPath: '/bin/dap' },
    leftOut: [],
  });
});

test('a configuration whose own extension is missing runs if it names its program', () => {
  expect(convert('swift', { program: 'app' }).attributes).toEqual({ program: 'app' });
  expect(() => convert('swift', { target: 'app' })).toThrow('Install or enable the Swift extension');
});

test('an adapter that is named through xcrun or swiftly keeps its arguments, which no other adapter gets', () => {
  const chosen = { debugAdapterExecutable: '/bin/swiftly', debugAdapterArgs: ['run', 'lldb-dap'] };
  expect(convert('lldb-dap', { ...chosen, debugAdapterPort: 1 })).toEqual({
    attributes: { lldbDapPath: '/bin/swiftly', lldbDapArgs: ['run', 'lldb-dap'] },
    leftOut: ['debugAdapterPort'],
  });
  expect(convert('lldb-dap', { ...chosen, lldbDapPath: '/own' }).attributes).toEqual({ lldbDapPath: '/own' });
});

test("the runtime comes out of another extension's environment, and leaves it as it was", () => {
  const added = { DYLD_INSERT_LIBRARIES: '/cache/runtime/0a1b/liblldb-zombie.dylib', LLDB_ZOMBIE_OPTIONS: 'guard=all' };
  const names = fc.constantFrom('DYLD_INSERT_LIBRARIES', 'LD_PRELOAD', 'MODE');
  fc.assert(
    fc.property(fc.dictionary(names, fc.string({ minLength: 1 })), (own) => {
      const both = { ...own, ...afterOwnPreloads(own, added) };
      expect(both.DYLD_INSERT_LIBRARIES.startsWith(own.DYLD_INSERT_LIBRARIES ?? '/cache')).toBe(true);
      expect(withoutRuntime(both) ?? {}).toEqual(own);
    }),
  );
});

test('any words come back from their quoted form', () => {
  const quotings = [
    (word: string) => `'${word.replaceAll("'", `'\\''`)}'`,
    (word: string) => `"${word.replace(/["\\$`]/g, '\\$&')}"`,
  ];
  fc.assert(
    fc.property(fc.array(fc.string()), fc.constantFrom(...quotings), (words, quote) => {
      expect(splitWords(words.map(quote).join('  '))).toEqual(words);
    }),
  );
});

test('a .env file is read as people write it', () => {
  const text = '\ufeffA=1\r\n# B=2\r\nexport C = "x\\ny # z"\r\nD=\'$d\'\r\nE=a#b # note\r\nF=\r\n';
  expect(parseEnvFile(text)).toEqual({ A: '1', C: 'x\ny # z', D: '$d', E: 'a#b', F: '' });
});
