// Runs the requests in which LLDB reads or runs what the user names, so that they work on dead blocks and leave no trace.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { StopsContext } from './stops';
import { leadingNumber } from './variables';

/** Each is asked about, and each dead one runs code in the program. */
const MAX_POINTERS = 8;
const PATH = /0x[0-9a-f]+|[a-z_$][\w$]*(?:(?:->|\.)[a-z_]\w*|\[\d+\])*/gi;
const STEP = /->|\.|\[/g;

/** LLDB's commands that let the program run. What it does then is its own doing. */
const RESUMES =
  /^(?:c|cont\w*|ni?|next\w*|sif?|s|step\w*|fin\w*|j|jump|r|run|t(?:h\w*)? +(?:ste|u|c)\S*|pr\w* +[cl]\w*)(?:\s+[-\w].*)?$/;

/** The variables and addresses that an expression may follow: `a` and `a->b` for `a->b->c`. */
export function pointersIn(expression: string): string[] {
  const followsAny = /[*(]|^\W*(?:x|mem\w*|po)\b/.test(expression);
  const paths = (expression.match(PATH) ?? []).flatMap((path) => [
    ...[...path.matchAll(STEP)].map(({ index }) => path.slice(0, index)),
    ...(followsAny || expression.includes(`${path}[`) ? [path] : []),
  ]);
  return [...new Set(paths)].slice(0, MAX_POINTERS);
}

export class Expressions {
  /** For each expandable value of this stop, the dead blocks that its children may lie in. */
  private readonly deadBehind = new Map<number, bigint[]>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly context: StopsContext) {}

  forget(): void {
    this.deadBehind.clear();
  }

  /** `reference` is lldb-dap's own, for a value whose children are in these dead blocks. */
  remember(reference: number | undefined, dead: bigint[]): void {
    if (reference && dead.length > 0) this.deadBehind.set(reference, dead);
  }

  async evaluate<Result extends { body?: { variablesReference: number } }>(
    { expression, frameId, context = 'repl' }: DebugProtocol.EvaluateArguments,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const { escapePrefix } = this.context.config;
    const line = expression.startsWith(escapePrefix) ? expression.slice(escapePrefix.length) : expression;
    if (!this.isStopped() || (context === 'repl' && RESUMES.test(line.trim()))) return work();
    return this.inTurn(async () => {
      const dead = await this.deadAmong(pointersIn(line), frameId);
      // A hover only reads.
      const reply = await this.prepared(dead, work, { mayCrash: context !== 'hover' });
      this.remember(reply.body?.variablesReference, dead);
      return reply;
    });
  }

  /** Formatters may run code. */
  async variables<Result extends { body?: { variables?: DebugProtocol.Variable[] } }>(
    reference: number,
    work: () => Promise<Result>,
  ): Promise<Result> {
    if (!this.isStopped()) return work();
    const dead = this.deadBehind.get(reference) ?? [];
    const reply = await this.inTurn(() => this.prepared(dead, work, { mayCrash: false }));
    for (const child of reply.body?.variables ?? []) this.remember(child.variablesReference, dead);
    return reply;
  }

  private prepared<Result>(dead: bigint[], work: () => Promise<Result>, how: { mayCrash: boolean }): Promise<Result> {
    const { engine } = this.context.watch;
    const unrecorded = () => engine.unrecorded?.(work, how) ?? work();
    return engine.withDeadBlocksOpen?.(dead, unrecorded) ?? unrecorded();
  }

  /** As for a hover, LLDB only reads these, and runs nothing. */
  private async deadAmong(pointers: string[], frameId?: number): Promise<bigint[]> {
    const { dap, watch } = this.context;
    if (!watch.engine.withDeadBlocksOpen) return [];
    const textOf = async (expression: string) => {
      if (expression.startsWith('0x')) return expression;
      const args = { expression, frameId, context: 'hover' };
      return (await dap.request<DebugProtocol.EvaluateResponse['body']>('evaluate', args)).body?.result ?? '';
    };
    const values = (await Promise.all(pointers.map(textOf))).flatMap((text) => leadingNumber(text)?.value || []);
    return values.length > 0 ? watch.engine.deadValues([...new Set(values)]).catch(() => []) : [];
  }

  /** One at a time, and the program is not resumed until it is as it was. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const next = this.queue.then(work);
    this.queue = next.catch(() => {});
    return this.context.lldb.whileStopped(() => next);
  }

  private isStopped(): boolean {
    return this.context.control.state === 'stopped';
  }
}
