import { expect, test } from 'vitest';
import { compile, runForReport, writeSource } from '../../support/programs';

test.each([
  ['a global', 'room'],
  ['a block', 'malloc(sizeof room)'],
])("a program's own signal stack in %s holds nothing", async (_, stack) => {
  const source = `#include <signal.h>
    #include <stdlib.h>
    static char room[1 << 17];
    int *count;
    int main(void) {
      sigaltstack(&(stack_t){.ss_sp = ${stack}, .ss_size = sizeof room}, NULL);
      count = malloc(sizeof *count);
      free(count);
      return *count;
    }`;
  const { report } = await runForReport(['--no-debugger'], [compile(writeSource('main.c', source))]);
  expect(report.findings[0].holders.map(({ name }) => name)).toEqual(['count']);
});
