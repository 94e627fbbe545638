// Finds which variables a function keeps in its frame at some address, from llvm-dwarfdump's listing.
import type { StackSlot } from '../core/analysis/symbols';
import { hex } from '../core/finding';
import { findTool } from '../host/find-lldb';
import { runTool } from './run-tool';

const BASES: Record<string, StackSlot['base']> = { RBP: 'fp', RSP: 'sp', W29: 'fp', FP: 'fp', WSP: 'sp', SP: 'sp' };
const SCALAR =
  /[*&](?:const|restrict)?$|^(?:(?:const|unsigned|signed|long) )*(?:id|SEL|Class|BOOL|bool|char|short|int|long|float|double|size_t|NSU?Integer|u?int\d+_t)$/;
const RANGE = /\[(0x[0-9a-f]+), (0x[0-9a-f]+)\)(?:: (.*?))?\)?$/gm;

/** The text of an attribute, with the lines that continue it. */
function attribute(entry: string, name: string): string | undefined {
  return new RegExp(String.raw`DW_AT_${name}\t\(([^]*?)\)\n(?= *DW_AT_|\n|$)`).exec(entry)?.[1];
}

function rangeAt(text: string, address: number): string[] | undefined {
  return [...text.matchAll(RANGE)].find(([, low, high]) => Number(low) <= address && address < Number(high));
}

function covers(entry: string, address: number): boolean {
  const [low, high, ranges] = ['low_pc', 'high_pc', 'ranges'].map((name) => attribute(entry, name));
  return ranges ? rangeAt(`${ranges})`, address) !== undefined : Number(low) <= address && address < Number(high);
}

function slotOf(entry: string, address: number, frameBase: StackSlot['base'] | undefined): StackSlot[] {
  const quoted = (name: string) => /"(.*)"/.exec(attribute(entry, name) ?? '')?.[1];
  const name = quoted('name') ?? quoted('abstract_origin');
  const location = attribute(entry, 'location') ?? '';
  const expression = location.includes('\n') ? rangeAt(location, address)?.[3] : location;
  const [, register, offset] = /^DW_OP_(?:fbreg |breg\d+ (\w+))([-+]?\d+)$/.exec(expression ?? '') ?? [];
  const base = register ? BASES[register] : frameBase;
  return name && base && offset
    ? [{ name, base, offset: Number(offset), isScalar: SCALAR.test(quoted('type') ?? '') }]
    : [];
}

/** `listing` is a function's entry with all of its children. */
function slotsIn(listing: string, address: number): StackSlot[] {
  const entries = listing.split(/^0x[0-9a-f]+:/m).slice(1);
  const frameBase = attribute(entries[0] ?? '', 'frame_base') ?? '';
  const base = frameBase === 'DW_OP_call_frame_cfa' ? 'cfa' : BASES[frameBase.split(' ')[1] ?? ''];
  let skippedDepth = Infinity;
  return entries.slice(1).flatMap((entry) => {
    const depth = entry.search(/\S/);
    if (depth > skippedDepth) return [];
    const isVariable = /^ *DW_TAG_(?:variable|formal_parameter)\n/.test(entry);
    skippedDepth = isVariable || covers(entry, address) ? Infinity : depth;
    return isVariable ? slotOf(entry, address, base) : [];
  });
}

/** Gives nothing where the tool or the debug information is missing. */
export async function readSlots(path: string, address: number): Promise<StackSlot[] | undefined> {
  const tool = findTool('llvm-dwarfdump');
  const list = async (...args: string[]) => (tool ? await runTool(tool, [...args, path], '').catch(() => '') : '');
  const offset = /^(0x[0-9a-f]+): +DW_TAG_subprogram/m.exec(await list(`--lookup=${hex(BigInt(address))}`))?.[1];
  const listing = offset && (await list(`--debug-info=${offset}`, '--show-children'));
  return listing ? slotsIn(listing, address) : undefined;
}
