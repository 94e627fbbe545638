import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { CLI, scratch } from '../support/programs';
import { DEVICE_CRASH, DEVICE_IPS, LOG, MAC_CRASH, PASTED, TRANSLATED } from '../unit/decode/samples';

const root = join(scratch(), 'my shop');
const uriOf = (name: string) => pathToFileURL(join(root, name)).href;
const SOURCES = {
  'Sources/Cart.m': `@implementation Cart
- (void)addItem:(id)item {}
- (void)watch:(void (^)(NSString *name))block
         when:(BOOL)ready {}
+ (void)notify {}
- (void)notify {}
@end`,
  'Sources/Views.m': '@implementation UIView (Shop)\n- (void)shake {}\n@end',
  'Sources/Basket.swift': 'import UIKit\nfinal class Basket: NSObject {\n  @objc func empty(_ sender: Any) {}\n}',
  'Tests/Cart.m': '',
  'One/main.m': '',
  'Two/main.m': '',
  'node_modules/other/Cart.m': '@implementation Cart\n- (void)notify {}\n@end',
};

const server = spawn(process.execPath, [CLI, 'lsp', '--stdio', `--clientProcessId=${process.pid}`]);
const connection = createProtocolConnection(
  new StreamMessageReader(server.stdout),
  new StreamMessageWriter(server.stdin),
);
const listeners = new Map();
const nextDiagnostics = (uri: string) => new Promise((heard) => listeners.set(uri, heard));

beforeAll(async () => {
  for (const [name, text] of Object.entries(SOURCES)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  connection.onNotification('textDocument/publishDiagnostics', ({ uri, diagnostics }) =>
    listeners.get(uri)?.(diagnostics),
  );
  connection.listen();
  await connection.sendRequest('initialize', {
    capabilities: {},
    workspaceFolders: [{ name: 'shop', uri: uriOf('') }],
  });
  await connection.sendNotification('initialized', {});
});

afterAll(async () => {
  await connection.sendRequest('shutdown');
  const exit = once(server, 'exit');
  await connection.sendNotification('exit');
  expect(await exit).toEqual([0, null]);
});

let opened = 0;

function open(extension: string, text: string, languageId = 'plaintext') {
  const textDocument = { uri: uriOf(`${opened++}.${extension}`), languageId, version: 1, text };
  const document = TextDocument.create(textDocument.uri, languageId, 1, text);
  const diagnostics = nextDiagnostics(textDocument.uri);
  connection.sendNotification('textDocument/didOpen', { textDocument });
  const ask = (what: string, word = '') =>
    connection.sendRequest(`textDocument/${what}`, {
      textDocument: { uri: textDocument.uri },
      position: document.positionAt(text.indexOf(word) + 1),
    });
  const hover = async (word: string) => (await ask('hover', word))?.contents.value;
  const links = async () =>
    (await ask('documentLink')).map(
      ({ range, target }) => `${document.getText(range)} → ${target.replace(`${uriOf('')}/`, '')}`,
    );
  return { uri: textDocument.uri, diagnostics, ask, hover, links };
}

describe('hovers', () => {
  it.each([
    ['crash', 'apple-crash-report'],
    ['log', 'log'],
    ['txt', 'plaintext'],
    ['m', 'objective-c'],
  ])('explain an address in a .%s file', async (extension, language) => {
    const hover = await open(extension, 'first\r\nvoid *p = (void *)0x55555561UL;', language).hover('0x5555');
    expect(hover).toMatch(/scribbled isa plus 12, read by objc\\_msgSend on 32-bit ARM/);
  });

  it("use the report's platform, and give both readings where there is none", async () => {
    const onMac = await open('crash', MAC_CRASH.replace('0x0000000000000018', '0x0000555555555568')).hover(
      '0x00005555',
    );
    expect([onMac.includes('Intel Mac'), onMac.includes('Linux')]).toEqual([true, false]);
    expect(await open('log', 'at 0x555555555568').hover('0x5555')).toMatch(/Intel Mac[^]*Linux this is a healthy/);
  });

  it('explain a decimal register, an exception and the verdict', async () => {
    const report = open('ips', DEVICE_IPS);
    expect(await report.hover('6148914691236517205')).toContain('0x5555555555555555: read from freed memory');
    expect(await report.hover('EXC_BAD_ACCESS')).toContain('not mapped');
    expect(await report.hover('exception')).toContain('An object in freed memory was used');
  });

  it('explain a zombie line, and nothing else in the log', async () => {
    const log = open('log', LOG);
    expect(await log.hover('message sent')).toContain('was sent to a deallocated Shop.Cart');
    expect(await log.hover('Opening')).toBeUndefined();
  });

  it('keep markup in a class name as text', async () => {
    const hover = await open('log', '-[<img/src=x>(command:a) b]: message sent to deallocated instance 0x10').hover(
      'sent',
    );
    expect(hover).toContain('\\<img/src=x\\>\\(command:a\\)');
  });
});

describe('diagnostics', () => {
  it('mark the exception, follow an edit, and go when the file is closed', async () => {
    const { uri, diagnostics } = open('crash', MAC_CRASH);
    expect(await diagnostics).toMatchObject([{ code: 'zombie-message', severity: 1, range: { start: { line: 9 } } }]);
    const contentChanges = [{ text: MAC_CRASH.slice(0, MAC_CRASH.indexOf('Binary')) }];
    connection.sendNotification('textDocument/didChange', { textDocument: { uri, version: 2 }, contentChanges });
    expect(await nextDiagnostics(uri)).toMatchObject([{}, { message: 'The report was cut short.' }]);
    connection.sendNotification('textDocument/didClose', { textDocument: { uri } });
    expect(await nextDiagnostics(uri)).toEqual([]);
  });

  it('say why an .ips file has no crash, and stay out of source files', async () => {
    expect(await open('ips', '{"bug_type":"298"}').diagnostics).toMatchObject([
      { message: expect.stringContaining('Jetsam') },
    ]);
    expect(await open('m', `/*\n${MAC_CRASH}*/`, 'objective-c').diagnostics).toEqual([]);
  });
});

describe('a pasted stack', () => {
  it("is marked with the verdict of the message above it, and not with its frames' own", async () => {
    const text = PASTED['crashlytics-malloc.txt'].replace('pointer being freed was not allocated', 'double free');
    const { diagnostics, hover } = open('txt', text);
    expect(await diagnostics).toMatchObject([{ code: 'double-free', range: { start: { line: 2 } } }]);
    expect(await hover('Crashed:')).toContain('freed twice');
  });

  it.each([
    ['1 Shop 0x4a10 total + 1 (Sources/Cart.m:4)', 'Sources/Cart.m:4'],
    ['File "Sources/Cart.m", line 4, in total', 'Sources/Cart.m", line 4'],
    ['total in Sources/Cart.m [Line 4] (In app)', 'Sources/Cart.m [Line 4'],
    ['#1 0x4a10 in total () at /build/Sources/Cart.m:4', '/build/Sources/Cart.m:4'],
  ])('links %s', async (frame, words) => {
    expect(await open('txt', `EXC_BAD_ACCESS\n${frame}\n`).links()).toEqual([`${words} → Sources/Cart.m#L4`]);
  });

  it('has links with no exception above it', async () => {
    const text = '0 Shop 0x4a10 -[UIView shake] + 1\n1 libdyld.dylib 0x1a00 start + 1';
    expect(await open('txt', text).links()).toEqual(['-[UIView shake] → Sources/Views.m#L2']);
  });

  it("has the free and the allocation in a sanitizer's outline", async () => {
    const stacks = await open('log', PASTED['asan.txt']).ask('documentSymbol');
    expect(stacks.map(({ name }) => name)).toEqual(['thread T0, crashed', 'thread T0, freed', 'thread T0, allocated']);
  });
});

describe('the outline', () => {
  it.each([
    ['crash', DEVICE_CRASH],
    ['ips', DEVICE_IPS],
    ['txt', TRANSLATED],
  ])('of a .%s file has its threads and their frames', async (extension, text) => {
    const [crashed, ...others] = await open(extension, text).ask('documentSymbol');
    expect([crashed.name, others.length]).toEqual(['Thread 0 (com.apple.main-thread), crashed', 1]);
    const { name, detail, range } = crashed.children[1];
    expect([name, detail]).toEqual(['-[Cart addItem:count:]', 'Cart.m:12']);
    expect(text.split('\n')[range.start.line].slice(range.start.character)).toMatch(/^(1 +Shop|\{"imageOffset":18960)/);
  });

  it('of several reports has one entry for each', async () => {
    expect(await open('crash', MAC_CRASH + DEVICE_CRASH).ask('documentSymbol')).toMatchObject([
      { name: 'Shop' },
      { name: 'Shop' },
    ]);
  });
});

describe('links', () => {
  const withFrame = (symbol: string) => open('crash', MAC_CRASH.replace('-[Cart notify] + 60', symbol));

  it.each([
    ['-[Cart notify]', 'Sources/Cart.m#L6'],
    ['+[Cart notify]', 'Sources/Cart.m#L5'],
    ['-[Cart(Extras) watch:when:]', 'Sources/Cart.m#L3'],
    ['-[Cart release]', 'Sources/Cart.m#L1'],
    ['-[UIView shake]', 'Sources/Views.m#L2'],
    ['-[_TtC4Shop6Basket empty:]', 'Sources/Basket.swift#L3'],
    ['/build/Two/main.m:7', 'Two/main.m#L7'],
  ])('lead from %s', async (symbol, target) =>
    expect(await withFrame(symbol).links()).toEqual([`${symbol} → ${target}`]),
  );

  it('lead to the file and line of a frame in an .ips file', async () => {
    const frame = await open('ips', DEVICE_IPS.replace('addItem:count:', 'notify')).links();
    expect(frame).toEqual(['-[Cart notify] → Sources/Cart.m#L12', 'Cart.m → Sources/Cart.m#L12']);
  });

  it('leave out what is not in the workspace, or could be in two places', async () => {
    expect(await withFrame('-[UIView layoutSubviews]').links()).toEqual([]);
    const unsure = withFrame('main + 4 (main.m:7)');
    expect(await unsure.links()).toEqual([]);
    expect((await unsure.ask('definition', 'main.m')).map(({ uri }) => uri).sort()).toEqual([
      uriOf('One/main.m'),
      uriOf('Two/main.m'),
    ]);
  });
});
