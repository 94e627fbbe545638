import { createWriteStream, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGzip, gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';
import { describe, expect, it } from 'vitest';
import { ZipFile } from 'yazl';
import { LIMITS } from '../../src/formats/decode/limits';
import { runCli, scratch } from '../support/programs';
import { DEVICE_CRASH, DEVICE_IPS, MAC_CRASH, PASTED } from '../unit/decode/samples';

type Files = Record<string, string | Buffer>;

function folderOf(files: Files): string {
  const folder = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

function zipOf(files: Files): Promise<Buffer> {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name);
  zip.end();
  return buffer(zip.outputStream);
}

function tarOf(files: Files): Promise<Buffer> {
  const tar = pack();
  for (const [name, content] of Object.entries(files)) tar.entry({ name }, content);
  tar.finalize();
  return buffer(tar);
}

async function decodeIn(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = await runCli(['decode', '--format', 'json', ...args], { cwd });
  expect([status, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
}

const groups = ({ findings }) => findings.map(({ kind, count, files }) => [kind, count, ...files].join(' '));
/** The same crash on another day, when the system put everything somewhere else. */
const again = (report: string) => report.replaceAll('0x0000000100', '0x0000000104').replaceAll('[412]', '[977]');

describe('several files', () => {
  it('groups the reports of one bug, commonest first, and goes on past what it cannot read', async () => {
    const folder = folderOf({
      'in/1.crash': MAC_CRASH,
      'in/2.crash': DEVICE_CRASH,
      'in/10.ips.gz': gzipSync(DEVICE_IPS),
      'in/old/3.txt': again(DEVICE_CRASH),
      'in/photo.png': Buffer.from('89504e470d0a1a0a', 'hex'),
      'in/words.txt': 'It just stops.',
      'in/.DS_Store': Buffer.alloc(64),
    });
    symlinkSync('..', join(folder, 'in/old/up'));
    const report = await decodeIn(folder, 'in', 'in/2.crash', 'gone.log');
    expect(groups(report)).toEqual([
      'use-after-free 3 in/2.crash in/10.ips.gz in/old/3.txt',
      'zombie-message 1 in/1.crash',
    ]);
    expect(report).toMatchObject({
      fileCount: 7,
      unread: [
        { file: 'in/photo.png', why: 'unreadable', message: expect.stringContaining('a picture') },
        { file: 'in/words.txt', why: 'not-understood' },
        { file: 'gone.log', why: 'unreadable', message: expect.stringContaining('no such file') },
      ],
    });
  });

  it('keeps apart two bugs that end in the same function, and joins one that two services saw', async () => {
    const stack = (method: string) => `0 libobjc.A.dylib 0x1c10 objc_release + 16\n1 Shop 0x4a10 ${method} + 1\n`;
    const bugsnag = 'EXC_BAD_ACCESS\n/usr/lib/libobjc.A.dylib _objc_release\nShop -[Cart clear]\n';
    const folder = folderOf({ a: stack('-[Menu close]'), b: stack('-[Cart clear]'), c: bugsnag });
    expect(groups(await decodeIn(folder, '.'))).toEqual(['zombie-message 2 b c', 'zombie-message 1 a']);
  });

  it('does not read its own earlier report from the folder', async () => {
    const folder = folderOf({ 'a.crash': MAC_CRASH });
    for (let run = 0; run < 2; run++)
      await runCli(['decode', '--format', 'json', '--output', 'out.json', '.'], { cwd: folder });
    expect(groups(JSON.parse(readFileSync(join(folder, 'out.json'), 'utf8')))).toEqual(['zombie-message 1 a.crash']);
  });

  it.each([
    [{}, 'There are no files in'],
    [{ a: '', b: Buffer.alloc(99) }, 'None of the files could be read'],
  ])('fails for a folder of %j', async (files, words) => {
    expect(await runCli(['decode', folderOf(files)])).toMatchObject({
      status: 125,
      stderr: expect.stringContaining(words),
    });
  });

  it('says "not understood" of one file, and "no findings" only of a log', async () => {
    const text = async (input: string) => (await runCli(['decode'], { input })).stdout;
    expect(await text('It just stops.')).toMatch(/not understood/i);
    expect(await text('It just stops.')).not.toMatch(/no findings/i);
    expect(await text('2024-01-02 03:04:05 started')).toMatch(/no findings/i);
  });
});

describe('archives', () => {
  it('reads zip and tar files, also one inside another, and writes nothing', async () => {
    const tar = gzipSync(await tarOf({ blob: Buffer.alloc(300_000), 'logs/b.txt': PASTED['asan.txt'] }));
    const zip = await zipOf({
      '崩溃/a.txt': PASTED['asan.txt'],
      '__MACOSX/._a.txt': 'x',
      'more.tgz': tar,
      'c.zip': await zipOf({ c: MAC_CRASH }),
    });
    const folder = folderOf({ 'in.zip': zip });
    const report = await decodeIn(folder, 'in.zip');
    expect(groups(report)).toEqual([
      'use-after-free 2 in.zip/崩溃/a.txt in.zip/more.tgz/logs/b.txt',
      'zombie-message 1 in.zip/c.zip/c',
    ]);
    expect([report.unread.map(({ file }) => file), readdirSync(folder)]).toEqual([
      ['in.zip/more.tgz/blob'],
      ['in.zip'],
    ]);
  });

  it('reads one from standard input', async () => {
    const { stdout } = await runCli(['decode', '--format', 'json'], { input: await zipOf({ a: MAC_CRASH }) });
    expect(groups(JSON.parse(stdout))).toEqual(['zombie-message 1 -/a']);
  });

  it('names each one that is cut short or nested too deeply', async () => {
    const half = (bytes: Buffer) => bytes.subarray(0, bytes.length / 2);
    const folder = folderOf({
      'a.gz': half(gzipSync(DEVICE_IPS)),
      'b.zip': half(await zipOf({ a: MAC_CRASH })),
      'c.gz': [1, 2, 3, 4, 5].reduce((bytes) => gzipSync(bytes), Buffer.from(MAC_CRASH)),
      'd.tar': (await tarOf({ a: MAC_CRASH })).subarray(0, 900),
      'e.crash': MAC_CRASH,
    });
    const report = await decodeIn(folder, '.');
    expect(groups(report)).toEqual(['zombie-message 1 e.crash']);
    expect(report.unread.slice(0, 4).map(({ file, message }) => `${file} ${/cut short|nested/.exec(message)}`)).toEqual(
      ['a.gz cut short', 'b.zip cut short', 'c.gz nested', 'd.tar/a cut short'],
    );
  });

  it('refuses what unpacks to more than the limit', async () => {
    const zip = await zipOf({ big: 'x', small: MAC_CRASH });
    // The size that the list of files declares for the first.
    zip.writeUInt32LE(LIMITS.unpackedFile + 1, zip.indexOf('PK\x01\x02') + 24);
    const folder = folderOf({ 'a.zip': zip });
    const megabytes = Array(LIMITS.unpackedFile / (1 << 20) + 1).fill(Buffer.alloc(1 << 20, 'log\n'));
    await pipeline(megabytes, createGzip({ level: 1 }), createWriteStream(join(folder, 'b.gz')));
    const report = await decodeIn(folder, '.');
    const message = expect.stringContaining('more than 256 MB');
    expect(report.unread).toMatchObject([
      { file: 'a.zip/big', message },
      { file: 'b.gz', message },
    ]);
    expect(groups(report)).toEqual(['zombie-message 1 a.zip/small']);
  });
});
