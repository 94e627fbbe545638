import { describe, expect, test } from 'vitest';
import { CLI, runProgram, writeSource } from '../../support/programs';

describe.each([[''], ['--no-debugger']])('under `run %s`, the program', (flag) => {
  /** Runs a line of shell in which `$ZOMBIE` is `lldb-zombie run`, and once more in which it is nothing. */
  async function expectSameAsAlone(line: string, ...args: string[]) {
    const run = (ZOMBIE: string) => runProgram('bash', ['-c', line, 'bash', ...args], { env: { ZOMBIE } });
    const [alone, watched] = [await run(''), await run(`${process.execPath} ${CLI} run ${flag} --output /dev/null --`)];
    expect([watched.stdout, watched.stderr, watched.status]).toEqual([alone.stdout, alone.stderr, 0]);
    return watched.stdout;
  }

  test('has the descriptors that the shell gave, and no others', async () => {
    const inner = 'cat <&3; cat <&7; echo out >&5; ls /proc/$$/fd';
    const line = `$ZOMBIE bash -c '${inner}; true' 3<"$1" 5>&1 7< <(echo piped) 40</dev/null`;
    expect(await expectSameAsAlone(line, writeSource('input', 'file\n'))).toMatch(/^file\npiped\nout\n.*\b40\b/s);
  });

  test("can use make's jobserver", async () => {
    const makefile = writeSource(
      'Makefile',
      'outer:\n\t+@$(ZOMBIE) make -s -f $(MAKEFILE_LIST) inner\ninner:\n\t@echo $(filter -j%,$(MAKEFLAGS))\n',
    );
    expect(await expectSameAsAlone('make -s -j3 -f "$1"', makefile)).toBe('-j3\n');
  });
});
