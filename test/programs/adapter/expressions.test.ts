import { describe, expect, test } from 'vitest';
import { DapClient, LLDBS } from '../../support/dap';
import { lineOf } from '../../support/programs';
import { sample } from './support';

const expressions = sample('expressions.c');
const { source } = expressions;

describe.each(LLDBS)('an expression with $name', ({ path }) => {
  async function stopToLook(attributes = {}) {
    const client = new DapClient({ lldbDapPath: path() });
    await client.start({ program: expressions.program, ...attributes }, () => client.breakAt(source, 'look'));
    const stop = await client.stopped();
    const watch = (expression: string) =>
      client.ask('evaluate', { expression, frameId: stop.frames[0].id, context: 'watch' });
    return { client, stop, watch };
  }

  test('that crashes or frees twice is no finding, and the program ends as it would have', async () => {
    const { client, stop, watch } = await stopToLook();
    await expect(watch('value_of(bad)')).rejects.toThrow('SIGSEGV');
    await watch('bad->value + 1').catch(() => {});
    await watch('(void)free(dead), 0');
    expect(await client.type('`expression value_of(bad)', stop.frames[0]).catch(String)).toContain('SIGSEGV');
    const next = await client.resume('next', stop);
    expect(next).toMatchObject({ reason: 'step', opened: { line: lineOf(source, 'use') } });
    await client.ask('continue', next);
    expect(await client.next('exited')).toEqual({ exitCode: 0 });
    expect(client.report.findings).toEqual([]);
  });

  test("that crashes as a breakpoint's condition is no finding", async () => {
    const client = new DapClient({ lldbDapPath: path() });
    const breakpoints = [{ line: lineOf(source, 'look'), condition: 'value_of(bad) == 1' }];
    await client.start({ program: expressions.program }, () =>
      client.ask('setBreakpoints', { source: { path: source }, breakpoints }),
    );
    const stop = await client.stopped();
    expect(stop).toMatchObject({ reason: 'breakpoint', opened: { line: lineOf(source, 'look') } });
    await client.ask('continue', stop);
    expect(await client.next('exited')).toEqual({ exitCode: 0 });
    expect(client.report.findings).toEqual([]);
  });

  test("reads a guarded block's fields as a scribbled one's, and the block is still guarded", async () => {
    const { client, stop, watch } = await stopToLook({ guard: 'all', args: ['use'] });
    const noted = new RegExp(
      `^(0x5555[0-9a-f]+|\\d+) {2}read from .* freed at expressions.c:${lineOf(source, 'free')}$`,
    );
    for (const expression of ['dead->next', 'healthy->next->value', 'value_of(dead)']) {
      expect((await watch(expression)).result, expression).toMatch(noted);
    }
    expect((await client.variables((await watch('*dead')).variablesReference)).next.value).toMatch(noted);
    expect(await client.type('`frame variable dead->next', stop.frames[0])).toMatch(/= 0x5555/);

    const finding = await client.resume('continue', stop);
    expect(finding).toMatchObject({ findingIndex: 0, opened: { name: 'value_of' } });
    const { contents } = await client.variables((await client.locals(finding.frames[0])).node.variablesReference);
    expect((await client.variables(contents.variablesReference)).next.value).toMatch(noted);
    await client.ask('continue', finding);
    await client.next('exited');
    expect(client.output('stdout')).not.toContain('total');
    expect(client.report.findings).toMatchObject([{ kind: 'use-after-free', count: 1 }]);
  });
});
