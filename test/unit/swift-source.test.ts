import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { swiftTypeName, tidySwiftFrame, tidySwiftName } from '../../src/core/analysis/swift/names';
import { maskSwift, SwiftFile } from '../../src/core/analysis/swift/source';

const PIECES = ['"', '"""', '#', '\\', '\\(', '(', ')', '{', '}', '//', '/*', '*/', '\n', ' ', 'self', 'é', '🧟', '.'];
const anySource = fc.array(fc.constantFrom(...PIECES), { maxLength: 40 }).map((pieces) => pieces.join(''));

describe('masking', () => {
  test.each([
    ['a // unowned', 'a'],
    ['a /* one /* two */ } */ b', 'a b'],
    ['f("{ \\(g("}")) \\" {")', 'f( g( ) )'],
    ['#"a " \\(b) \\#(c)"# d', 'c d'],
    ['"""\n" {\n""" e', 'e'],
  ])('leaves only the code of %j', (text, code) => {
    expect(maskSwift(text).trim().replace(/\s+/g, ' ')).toBe(code);
  });

  test('keeps every character in its place, or blanks it', () => {
    fc.assert(
      fc.property(anySource, (text) => {
        const kept = maskSwift(text)
          .split('')
          .map((each, index) => (each === ' ' && text[index] !== '\n' ? text[index] : each));
        expect(kept.join('')).toBe(text);
      }),
    );
  });
});

describe('a file', () => {
  const lines = [
    'class Card {',
    '  // unowned',
    '  unowned let owner: Owner?',
    '  func pay() {',
    '    send()',
    '  }',
    '}',
  ];

  test.each(['\n', '\r\n', '\r'])('is read with lines that end in %j, and with a byte order mark', (ending) => {
    const file = new SwiftFile('card.swift', `\ufeff${lines.join(ending)}`);
    expect(file.find(/unowned/g).map(({ line }) => line)).toEqual([3]);
    expect(file.frameAt(5)).toEqual({ function: 'Card.pay', file: 'card.swift', line: 5 });
    expect(file.edit(3, /unowned let/, 'weak var')).toMatchObject([
      { before: lines[2], after: '  weak var owner: Owner?' },
    ]);
  });

  test('that has changed since the build is not edited', () => {
    expect(new SwiftFile('card.swift', lines.join('\n'), false).edit(3, /unowned/, 'weak')).toBeUndefined();
  });

  test('has each line among those of its own routine or of a declaration, whatever its braces', () => {
    fc.assert(
      fc.property(anySource, (text) => {
        const file = new SwiftFile('any.swift', text);
        file.lines.forEach((_, index) => expect(file.routineLines(index + 1)).toContain(index + 1));
      }),
    );
  });
});

describe('names', () => {
  test.each([
    ['(2) await resume partial function for Feed.load()', 'Feed.load()'],
    ['closure #1 in ', 'closure #1 in main'],
    ['Photo.__deallocating_deinit', 'Photo.deinit'],
    ['Shop.(Basket in _0123456789ABCDEF0123456789ABCDEF).add()', 'Shop.Basket.add()'],
  ])('%s is %s', (name, tidy) => expect(tidySwiftName(name)).toBe(tidy));

  test("a collection's storage is named for the collection", () => {
    expect(swiftTypeName('_DictionaryStorage<String, Int>')).toBe('Dictionary<String, Int> buffer');
  });

  test("what the compiler wrote is a library's, and a C frame is left alone", () => {
    const [thunk, plain] = [
      { function: '$sThunk', file: '/<compiler-generated>', line: 0 },
      { function: 'outlined x' },
    ];
    expect(tidySwiftFrame(thunk, () => 'thunk for f()')).toEqual({ function: 'thunk for f()', library: true });
    expect(tidySwiftFrame(plain, String)).toBe(plain);
  });
});
