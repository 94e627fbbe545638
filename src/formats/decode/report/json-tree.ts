import { visit } from 'jsonc-parser';
import { LIMITS, nestedTooDeeply, tooManyParts } from '../limits';

/** A JSON value that may be missing or of another type than was hoped for: every question then gives nothing. */
export class JsonNode {
  private members?: Map<string, JsonNode>;
  private elements?: JsonNode[];
  /** For the root: the offset of the first text that was not JSON. */
  damagedAt?: number;

  constructor(
    readonly offset: number,
    private readonly value?: string | bigint | boolean,
  ) {}

  get(...path: string[]): JsonNode {
    return path.reduce<JsonNode>((node, key) => node.members?.get(key) ?? MISSING, this);
  }

  get exists(): boolean {
    return this !== MISSING;
  }

  get entries(): [string, JsonNode][] {
    return [...(this.members ?? [])];
  }

  get items(): JsonNode[] {
    return this.elements ?? [];
  }

  get text(): string | undefined {
    return typeof this.value === 'string' ? this.value : undefined;
  }

  /** Exact up to 64 bits, where JSON.parse would round. A negative number is read as its unsigned twin. */
  get integer(): bigint | undefined {
    if (typeof this.value === 'bigint') return BigInt.asUintN(64, this.value);
    return /^(\d{1,20}|0x[\da-f]{1,16})$/i.test(this.text ?? '') ? BigInt(this.text ?? '') : undefined;
  }

  get number(): number | undefined {
    return this.integer === undefined ? undefined : Number(this.integer);
  }

  get isTrue(): boolean {
    return this.value === true;
  }

  add(key: string | undefined, child: JsonNode): void {
    if (key === undefined) (this.elements ??= []).push(child);
    else (this.members ??= new Map()).set(key, child);
  }
}

const MISSING = new JsonNode(0);

/** A script that saved the report again may have written 11 as 11.0. */
function wholeNumber(source: string): bigint | undefined {
  const digits = /^(-?\d{1,20})(?:\.0+)?$/.exec(source)?.[1];
  return digits === undefined ? undefined : BigInt(digits);
}

/** Reads as much as it can of JSON that may be cut or damaged. `line` is for the error. */
export function readJsonTree(text: string, line: number, nesting = LIMITS.nesting): JsonNode {
  const top = new JsonNode(0);
  const open = [top];
  let key: string | undefined;
  let values = 0;
  let damagedAt: number | undefined;
  const add = (node: JsonNode): JsonNode => {
    if (++values > LIMITS.parts) throw tooManyParts(line);
    open.at(-1)?.add(key, node);
    key = undefined;
    return node;
  };
  const begin = (offset: number): void => {
    if (open.push(add(new JsonNode(offset))) > nesting + 1) throw nestedTooDeeply(line, nesting);
  };
  const end = (): void => {
    key = undefined;
    open.pop();
  };
  visit(text, {
    onError: (_, offset) => (damagedAt ??= offset),
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectEnd: end,
    onArrayEnd: end,
    onObjectProperty: (name) => (key = name),
    onLiteralValue(value: string | number | boolean | null, offset, length) {
      // A value that runs to the very end was cut, and half of an address is a wrong address.
      if (offset + length >= text.length) return;
      add(
        new JsonNode(
          offset,
          typeof value === 'number' ? wholeNumber(text.slice(offset, offset + length)) : (value ?? undefined),
        ),
      );
    },
  });
  const [root] = top.items;
  if (root) root.damagedAt = damagedAt;
  return root ?? MISSING;
}
