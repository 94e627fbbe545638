import { describe, expect, test } from 'vitest';
import { casesIn, checkCase, expectLocated } from '../support/cases';
import { compile, runForReport } from '../support/programs';

const cases = casesIn('test/swift/cases');
const named = (...names: string[]) => names.map((name) => cases.find((each) => each.name === `${name}.swift`));

describe.concurrent('with no debugger', () => {
  test.each(cases)('$name is explained', async (each) => {
    const { report } = await checkCase(each, ['--no-debugger']);
    expect(JSON.stringify(report)).not.toContain('"$s');
  });
});

describe.concurrent('under the debugger', () => {
  const some = named('unowned-in-actor', 'unsafe-delegate', 'escaped-from-deinit', 'force-unwrap', 'clean-foundation');
  test.each(some)('$name is explained', async (each) => void (await checkCase(each)));
});

describe.concurrent('optimised', () => {
  const explained = named(
    'unowned-property',
    'unowned-self-in-closure',
    'escaped-from-deinit',
    'balanced-then-unowned',
    'release-then-callback',
    'unmanaged-extra-then-owners',
  );
  test.each([...explained, ...named('clean-unmanaged', 'overflow')])('$name is explained', async (each) => {
    await checkCase(each, ['--no-debugger'], ['-O']);
  });

  test('a release with no line has that of its own statement under the debugger too', async () => {
    await checkCase(named('unowned-unsafe')[0], [], ['-O']);
  });

  test.each(named('unmanaged-taken-retained', 'escaped-buffer-pointer'))('$name is located', async (each) => {
    const { report } = await runForReport(['--no-debugger'], [compile(each.path, { flags: ['-O'] })]);
    expectLocated(each, report.findings[0]);
  });
});
