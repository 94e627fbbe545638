import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stackTrace, visibleFrames } from '../../../src/adapter/middleware/frames';
import { leadingNumber } from '../../../src/adapter/middleware/variables';
import { withSourceMap } from '../../../src/watch/source-map';

const isOwnCode = (pc: bigint) => pc === 1n;
const frame = (name: string, more = {}) => ({
  name,
  instructionPointerReference: name === 'own' ? '0x1' : '0x2',
  ...more,
});

test('pages of a stack add up to all of it, without the hidden frames', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.boolean(), { maxLength: 60 }),
      fc.integer({ min: 1, max: 20 }),
      async (own, levels) => {
        const all = own.map((isOwn, id) => frame(isOwn ? 'own' : 'user', { id }));
        const request = async (_, args) => ({
          success: true,
          body: { stackFrames: all.slice(0, args.levels), totalFrames: all.length },
        });
        const seen = [];
        for (let total = Infinity; seen.length < total;) {
          const { body } = await stackTrace(
            { request },
            { threadId: 1, startFrame: seen.length, levels },
            { isOwnCode },
          );
          seen.push(...body.stackFrames);
          total = body.totalFrames;
        }
        expect(seen).toEqual(all.filter(({ name }) => name !== 'own'));
      },
    ),
  );
});

test("a trap hides what stands above the runtime, and a fault keeps it but opens the user's line", () => {
  const user = frame('main', { line: 7, source: { path: __filename } });
  const frames = [frame('syscall', { source: { path: '/nowhere/syscall.S' } }), frame('own'), user];
  const finding = { access: { frames: [{ file: __filename, line: 7 }] } };
  expect(visibleFrames(frames, { isOwnCode, stop: { finding, trapped: true } })).toEqual([user]);
  expect(visibleFrames(frames, { isOwnCode, stop: { finding, trapped: false } })).toEqual([
    frame('syscall', { presentationHint: 'subtle' }),
    user,
  ]);
});

test.each([
  ['0x00005555555592a0 "text"', 0x5555555592a0n],
  ['1431655765', 0x55555555n],
  ['-1431655766', 0xaaaaaaaan],
  ['-6148914691236517206', 0xaaaaaaaaaaaaaaaan],
  ['42', undefined],
  ['1431655765.5', undefined],
  ['"0x5555555555555555"', undefined],
])('the number in the value %s', (text, value) => {
  expect(leadingNumber(text)?.value).toBe(value);
});

test('a source map moves whole folders only', () => {
  const files = ['/build/a.c', '/builder/a.c', 'lib/a.c'].map((file) => ({ file }));
  const moved = withSourceMap(files, [
    ['/build/', '/src'],
    ['.', '/here'],
  ]);
  expect(moved.map(({ file }) => file)).toEqual(['/src/a.c', '/builder/a.c', '/here/lib/a.c']);
});

test("a frame that LLDB has no line for opens at the finding's", () => {
  const frames = [frame('closure', { line: 0 }), frame('caller', { line: 3, source: { path: __filename } })];
  const finding = { access: { frames: [{ file: __filename, line: 7, pc: '0x2' }] } };
  const [closure, caller] = visibleFrames(frames, { isOwnCode, stop: { finding, trapped: false } });
  expect([closure.line, closure.source.path, caller.line]).toEqual([7, __filename, 3]);
});
