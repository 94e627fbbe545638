// Says, beside a value, that it is scribble or points at a dead block, and lets it expand to that block's stacks.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { decodeAddress } from '../../core/decode/address';
import type { AddressInfo, Stack } from '../../core/finding';
import { nameOf, placeOf, userFrame } from '../../core/frames';
import type { Platform } from '../../core/platform';
import { printable } from '../../core/safe-text';
import type { Watch } from '../../watch/watch';

type Variable = DebugProtocol.Variable;

/** Above any that lldb-dap hands out, and within the protocol's 31 bits. */
const FIRST_REFERENCE = 0x7000_0000;
/** Each question runs code in the program. In a long array the rest are asked about when they are expanded. */
const MAX_QUESTIONS = 16;

/** The number that a value's text starts with. A short decimal number can be neither a fill nor an address. */
export function leadingNumber(text: string): { token: string; value: bigint } | undefined {
  const token = /^(?:0x[0-9a-f]{1,16}|-?\d{10,20})(?=\s|$)/i.exec(text)?.[0];
  if (!token) return undefined;
  const value = BigInt(token);
  return { token, value: BigInt.asUintN(value < 0n && value >= -(1n << 31n) ? 32 : 64, value) };
}

/** For a fill that leads to no block. A number, such as a hash, may have the traceable shape by chance. */
function fillSummary(token: string, value: bigint, platform: Platform): string | undefined {
  const isPointer = token.startsWith('0x');
  return decodeAddress(value, platform).find(
    ({ via, tag, offset }) =>
      (via === 'pointer' || via === 'number') && (isPointer || (tag === undefined && offset === 0)),
  )?.summary;
}

export class DeadVariables {
  private readonly children = new Map<number, () => Promise<Variable[]> | Variable[]>();
  private nextReference = FIRST_REFERENCE;

  constructor(
    private readonly watch: Watch,
    private readonly platform: Platform,
    /** Told of each of lldb-dap's references whose children lie in a dead block. */
    private readonly onDeadContents: (reference: number, block: bigint) => void,
  ) {}

  forget(): void {
    this.children.clear();
    this.nextReference = FIRST_REFERENCE;
  }

  async childrenOf(reference: number): Promise<Variable[] | undefined> {
    return this.children.get(reference)?.();
  }

  /** Healthy values come back as they are. So do all of them when the program cannot be asked. */
  async annotate<Shown extends Variable>(variables: Shown[]): Promise<Shown[]> {
    const numbers = variables.map(({ value }) => leadingNumber(value ?? ''));
    const values = numbers.flatMap((number) => number?.value || []);
    if (values.length === 0 || this.watch.engine.name === 'none') return variables;
    const dead = [...new Set(await this.watch.deadValues(values).catch(() => []))];
    const known = new Map<bigint, AddressInfo | undefined>();
    for (const value of dead.slice(0, MAX_QUESTIONS)) known.set(value, await this.ask(value));
    const unasked = new Set(dead.slice(MAX_QUESTIONS));

    return variables.map((variable, index) => {
      const { token, value } = numbers[index] ?? { token: '', value: 0n };
      const info = known.get(value);
      const hasBlock = Boolean(info) || unasked.has(value);
      const isScribbling = this.watch.options.scribble !== 'off';
      const summary =
        info?.summary ??
        (hasBlock ? (decodeAddress(value, this.platform)[0]?.summary ?? 'freed memory') : undefined) ??
        (isScribbling ? fillSummary(token, value, this.platform) : undefined);
      if (!summary) return variable;
      const text = { ...variable, value: `${token}  ${printable(summary)}` };
      if (!hasBlock) return text;
      this.onDeadContents(variable.variablesReference, value);
      const reference = this.keep(async () => this.factsOf(info ?? (await this.ask(value)), variable));
      return { ...text, variablesReference: reference, namedVariables: undefined, indexedVariables: undefined };
    });
  }

  private async ask(value: bigint): Promise<AddressInfo | undefined> {
    const info = await this.watch.addressInfo(value).catch(() => undefined);
    const hasBlock = info?.size !== undefined || info?.freed !== undefined;
    return hasBlock && info.state !== 'live' ? info : undefined;
  }

  private keep(children: () => Promise<Variable[]> | Variable[]): number {
    this.children.set(this.nextReference, children);
    return this.nextReference++;
  }

  private factsOf(info: AddressInfo | undefined, original: Variable): Variable[] {
    const stacks = Object.entries({ freed: info?.freed, allocated: info?.allocated });
    const facts = stacks.flatMap(([name, stack]) => (stack ? [this.stackVariable(name, stack)] : []));
    const { variablesReference, namedVariables, indexedVariables } = original;
    const contents = { ...fact('contents', '', variablesReference), namedVariables, indexedVariables };
    return variablesReference ? [...facts, contents] : facts;
  }

  private stackVariable(name: string, stack: Stack): Variable {
    const top = userFrame(stack);
    // With the whole path, the editor makes a link of it.
    const frames = stack.frames.map((frame, index) =>
      fact(`#${index} ${nameOf(frame)}`, frame.file && frame.line ? `${frame.file}:${frame.line}` : placeOf(frame)),
    );
    return fact(
      name,
      top ? `${nameOf(top)}  ${placeOf(top)}` : '',
      this.keep(() => frames),
    );
  }
}

function fact(name: string, value: string, variablesReference = 0): Variable {
  const presentationHint = { kind: 'virtual', attributes: ['readOnly'] };
  return { name: printable(name), value: printable(value), variablesReference, presentationHint };
}
