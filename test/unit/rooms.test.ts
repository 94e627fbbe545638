import { ESLint } from 'eslint';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { includeErrors, ROOMS } from '../../scripts/lint/includes';

describe('the direction of includes in the runtime', () => {
  const including = (room, other) => includeErrors(`${room}/a.c`, `#include "../${other}/b.h"`);

  it('refuses one link of any circle of rooms', () => {
    fc.assert(
      fc.property(fc.shuffledSubarray(ROOMS, { minLength: 2 }), (circle) => {
        const errors = circle.flatMap((room, index) => including(room, circle[(index + 1) % circle.length]));
        expect(errors).not.toEqual([]);
      }),
    );
  });

  it('allows an include that points down', () => {
    expect(including('traps', 'heap')).toEqual([]);
    expect(includeErrors('entry/linux/a.c', '#include "../../os/linux/files.h"\n#include <stdio.h>')).toEqual([]);
  });

  it('names the line and the way out', () => {
    expect(includeErrors('heap/a.c', '#include "heap.h"\n#  include "../report/findings.h"')).toEqual([
      'heap/a.c:2: heap/ may not include report/. A call upward goes through os/hooks.h.',
    ]);
  });

  it("keeps one system's headers from shared code and from the other system", () => {
    expect(includeErrors('heap/a.c', '#include "../os/linux/files.h"')).toHaveLength(1);
    expect(includeErrors('os/darwin/a.c', '#include "../linux/files.h"')).toHaveLength(1);
  });

  it('refuses a file outside the rooms', () => {
    expect(includeErrors('attic/a.c', '')).toHaveLength(1);
  });
});

describe('the direction of imports in TypeScript', () => {
  const eslint = new ESLint({
    overrideConfig: { files: ['src/**/*.ts'], languageOptions: { parserOptions: { projectService: false } } },
    ruleFilter: ({ ruleId }) => ruleId === 'rooms/import-direction',
  });
  const errorsOf = async (filePath, module) => {
    const [result] = await eslint.lintText(`import '${module}';`, { filePath });
    return result.messages.map(({ message }) => message);
  };

  it.each([
    ['src/core/a.ts', '../formats/b', 'src/core may not import src/formats.'],
    ['src/engines/runtime/a.ts', '../../adapter/dap/b', 'src/engines may not import src/adapter.'],
    ['src/engines/runtime/a.ts', '../breakpoints/b', 'src/engines/runtime may not import src/engines/breakpoints.'],
    ['src/adapter/dap/a.ts', '../middleware/b', 'src/adapter/dap may not import src/adapter/middleware.'],
  ])('refuses %s importing %s', async (file, module, message) => {
    expect(await errorsOf(file, module)).toEqual([message]);
  });

  it('allows an import that points down', async () => {
    expect(await errorsOf('src/adapter/middleware/a.ts', '../dap/b')).toEqual([]);
  });
});
