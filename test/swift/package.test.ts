// `lldb-zombie run` on the package manager, which builds the program that is to be watched.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lineOf, runForReport, scratch } from '../support/programs';

const cwd = scratch();
cpSync(join(__dirname, 'package'), cwd, { recursive: true });
const placeOf = (name: string, marker: string) => {
  const file = join(cwd, 'Sources/Inbox', name);
  return { file, line: lineOf(file, marker) };
};

// The first run builds the package.
describe('a package', { timeout: 600_000 }, () => {
  const swift = (...args: string[]) => runForReport([], ['swift', ...args], { cwd });

  test('passing tests pass, in both frameworks', async () => {
    const { status, stdout, report } = await swift('test', '--filter', 'SignedIn');
    expect([status, report.findings]).toEqual([0, []]);
    expect(stdout).toContain("'InboxTests.testSignedIn' passed");
    expect(stdout).toContain('whileSignedIn() passed');
  });

  test('a healthy product prints what it prints alone', async () => {
    const { status, stdout, report } = await swift('run', 'mail');
    expect([status, stdout, report.findings]).toEqual([0, 'ada@example.org\n', []]);
  });

  test.each([
    ['XCTest', ['test', '--filter', 'testSignedOut'], 'InboxTests.testSignedOut()'],
    ['Swift Testing', ['test', '--filter', 'afterSigningOut'], 'afterSigningOut()'],
    ['a product', ['run', 'mail', 'sign-out'], 'main'],
  ])('a mistake under %s is explained, and nothing else is reported', async (_, args, caller) => {
    const { status, report } = await swift(...args);
    expect(status).toBe(66);
    expect(report.findings).toMatchObject([
      { className: 'Account', cause: 'not-retained', fix: { frame: placeOf('Message.swift', 'fix') } },
    ]);
    const own = report.findings[0].access.frames.filter((frame) => !frame.library);
    expect(own[0]).toMatchObject({ function: 'Message.recipient.getter', ...placeOf('Account.swift', 'use') });
    expect(own.map((frame) => frame.function)).toContain(caller);
  });
});
