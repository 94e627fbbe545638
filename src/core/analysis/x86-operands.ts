// Written by hand: iced-x86 and Capstone are WebAssembly of 0.8 and 1.8 MB, to be loaded for one instruction a finding.
import { type Operand, type RegisterValues, sum } from './operand';
import { displacementUnit, hasMemoryOperand, hasVectorIndex, isStore, isVector } from './x86-opcode';
import { type Opcode, readOpcode } from './x86-opcode';

const NAMES = ['rax', 'rcx', 'rdx', 'rbx', 'rsp', 'rbp', 'rsi', 'rdi'];
const nameOf = (field: number, extended: boolean) => (extended ? `r${(field & 7) + 8}` : (NAMES[field & 7] ?? ''));

function signed(bytes: number[], start: number, length: number): bigint | undefined {
  if (start + length > bytes.length) return undefined;
  const value = bytes.slice(start, start + length).reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
  return BigInt.asIntN(length * 8, value);
}

/** Instructions that name their operands by their opcode alone. */
function impliedOperands({ code, length }: Opcode, bytes: number[], valueOf: RegisterValues): Operand[] | undefined {
  const at = (name: string, use: Operand['use']): Operand => ({ address: valueOf(name), registers: [name], use });
  switch (code & ~1) {
    case 0xa0:
    case 0xa2:
      return [{ address: sum(signed(bytes, length, 8)), registers: [], use: code & 2 ? 'write' : 'read' }];
    case 0xa4:
      return [at('rsi', 'read'), at('rdi', 'write')];
    case 0xa6:
      return [at('rsi', 'read'), at('rdi', 'read')];
    case 0xaa:
      return [at('rdi', 'write')];
    case 0xac:
      return [at('rsi', 'read')];
    case 0xae:
      return [at('rdi', 'read')];
    case 0xc2:
      return [at('rsp', 'jump-through')];
    default:
      return code === 0xc9 ? [at('rbp', 'read')] : undefined;
  }
}

function memoryOperand(opcode: Opcode, bytes: number[], valueOf: RegisterValues, use: Operand['use']): Operand {
  const [modrm = 0, sib] = bytes.slice(opcode.length);
  const [mode, hasSib] = [modrm >> 6, (modrm & 7) === 4];
  if (hasSib && sib === undefined) return { registers: [], use };
  const baseField = hasSib ? (sib ?? 0) : modrm;
  const hasBase = mode !== 0 || (baseField & 7) !== 5;
  const base = hasBase ? nameOf(baseField, opcode.extendsBase) : undefined;
  const indexName = hasSib && !hasVectorIndex(opcode) ? nameOf((sib ?? 0) >> 3, opcode.extendsIndex) : undefined;
  const index = indexName === 'rsp' ? undefined : indexName;

  const start = opcode.length + (hasSib ? 2 : 1);
  const size = mode === 1 ? 1 : mode === 2 || !hasBase ? 4 : 0;
  const times = (value: bigint | undefined, factor: number) => value && value * BigInt(factor);
  const parts = [
    times(signed(bytes, start, size), mode === 1 ? displacementUnit(opcode) : 1),
    base ? valueOf(base) : 0n,
    index ? times(valueOf(index), 1 << ((sib ?? 0) >> 6)) : 0n,
  ];
  // An address relative to rip counts from the instruction's end, which is known only where no immediate follows.
  if (!hasBase && !hasSib) parts.push(use === 'jump-through' ? sum(valueOf('rip'), BigInt(start + size)) : undefined);
  const total = opcode.threadLocal || hasVectorIndex(opcode) ? undefined : sum(...parts);
  return {
    address: total && opcode.shortAddress ? BigInt.asUintN(32, total) : total,
    registers: [base, index].filter((name) => name !== undefined),
    use,
    vector: isVector(opcode),
  };
}

/** The places that the x86-64 instruction at the start of `bytes` reaches for. */
export function x86Operands(bytes: number[], valueOf: RegisterValues): Operand[] {
  const opcode = readOpcode(bytes);
  if (!opcode) return [];
  const implied = opcode.map === 0 ? impliedOperands(opcode, bytes, valueOf) : undefined;
  if (implied) return implied;
  const modrm = bytes[opcode.length];
  if (modrm === undefined || !hasMemoryOperand(opcode)) return [];

  const extension = (modrm >> 3) & 7;
  const jumps = opcode.map === 0 && opcode.code === 0xff && (extension === 2 || extension === 4);
  if (modrm >> 6 === 3) {
    const name = nameOf(modrm, opcode.extendsBase);
    return jumps ? [{ address: valueOf(name), registers: [name], use: 'jump' }] : [];
  }
  const use = jumps ? 'jump-through' : isStore(opcode, extension) ? 'write' : 'read';
  return [memoryOperand(opcode, bytes, valueOf, use)];
}
