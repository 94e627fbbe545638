import fc from 'fast-check';
import { expect, it } from 'vitest';
import { optionText } from '../../src/engines/runtime/option-text';
import { resolveOptions } from '../../src/core/options';
import { readTraceablePoison, traceableFill } from '../../src/core/poison';
import { printable } from '../../src/core/safe-text';

it('fills in the defaults, and passes over what is not ours', () => {
  expect(resolveOptions({ program: 'a', guard: 'off' })).toMatchObject({
    guard: 'off',
    quarantineMb: 100,
    classes: [],
  });
});

it.each([
  [{ guard: 'some' }, 'guard cannot be "some". Give one of auto, all, off.'],
  [{ quarantineMb: -1 }, 'from 0 to'],
  [{ quarantineMb: 1.5 }, 'whole number'],
  [{ zombies: 'yes' }, 'true or false'],
  [{ classes: ['A guard=off'] }, 'a list of class names'],
])('refuses %j with the fix', (given, message) => expect(() => resolveOptions(given)).toThrow(message));

it('gives the runtime one word for each option', () => {
  expect(optionText(resolveOptions({ classes: ['A', 'B*'] })).split(' ')).toContain('classes=A,B*');
});

it('reads a traceable fill back, with any field offset added', () => {
  const tag = fc.integer({ min: 1, max: 0x55000000 });
  fc.assert(
    fc.property(
      fc.constantFrom('freed', 'uninitialized'),
      tag,
      fc.integer({ min: -4096, max: 4096 }),
      (fill, tag, offset) => {
        expect(readTraceablePoison(traceableFill(fill, tag) + BigInt(offset))).toEqual({ fill, tag, offset });
      },
    ),
  );
});

it.each([0x5555555555555555n, 0x555555555555556dn, 0x555555555189n, 0x5555555592a0n, 0xaaaaaaaa07d4n])(
  'finds no tag in %s',
  (value) => expect(readTraceablePoison(value)).toBeUndefined(),
);

it('leaves no control character in printable text', () => {
  fc.assert(fc.property(fc.string({ unit: 'binary' }), (text) => !/\p{Cc}/u.test(printable(text))));
});
