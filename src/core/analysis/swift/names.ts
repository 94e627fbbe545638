// Swift's functions and types, as its source spells them.
import type { Frame } from '../../finding';

export const isSwiftSymbol = (name: string): boolean => /^_?\$[sSe]\w/.test(name);
export const isSwiftFile = (file: string | undefined): boolean => file?.endsWith('.swift') ?? false;

/** Code that the compiler wrote has no place in the source, and the standard library's is inlined from its interface. */
const NOT_SOURCE = /<compiler-generated>$|\.swift(?:interface|module)$/;
const GLUE =
  /^(?:(?:partial apply|(?:reabstraction |protocol |dispatch )?(?:thunk|witness)|destroy|(?:assign|initialize)\w*) (?:for|of) |outlined |merged |__swift_|objectdestroy|block_(?:copy|destroy)_helper|@(?:non)?objc )/;
const FAILURE = /^Swift runtime failure: (.+)/;

export function tidySwiftName(name: string): string {
  return name
    .replace(/^(?:\(\d+\) )?(?:await|suspend) resume partial function for /, '')
    .replace(/^async_Main\w*$/, 'main')
    .replace(/\(([\w$]+) in _[0-9A-F]{32}\)/g, '$1')
    .replace(/ in\s*$/, ' in main')
    .replace(/\.__deallocating_deinit$/, '.deinit')
    .replace(/\.__allocating_init\b/, '.init');
}

/** The optimiser's copy of a private function of the standard library has the line of the function that wanted it. */
const isCopiedFromLibrary = (symbol: string, name = '') =>
  /^_?\$s[sS]/.test(symbol) && /^specialized .*\b_\w/.test(name.replace(/\(.*/, ''));

/** Demangles a Swift frame, and counts what the compiler wrote as a library's. Other frames stay as they are. */
export function tidySwiftFrame(frame: Frame, demangle: (symbol: string) => string): Frame {
  const { function: given = '', file = '' } = frame;
  if (!isSwiftSymbol(given) && !isSwiftFile(file) && !NOT_SOURCE.test(file)) return frame;
  // The package manager renames a product's entry point for its module.
  const plain = file.endsWith('/main.swift') ? given.replace(/^\w+_main$/, 'main') : given;
  const name = tidySwiftName(isSwiftSymbol(given) ? demangle(given) : plain) || undefined;
  if (NOT_SOURCE.test(file) || (file && !frame.line))
    return { ...frame, function: name, file: undefined, line: undefined, library: true };
  return {
    ...frame,
    function: name,
    library: frame.library || GLUE.test(name ?? '') || isCopiedFromLibrary(given, name),
  };
}

/** An optimised check has no message at run time. The debug information has it, as the name of an inlined function. */
export function runtimeFailureIn([first]: Frame[]): string | undefined {
  return FAILURE.exec(first?.function ?? '')?.[1];
}

const BUFFERS: [RegExp, string][] = [
  // All arrays of objects may share one class.
  [/^_ContiguousArrayStorage<AnyObject>$/, 'Array'],
  [/^_ContiguousArrayStorage(<.+>)$/, 'Array$1'],
  [/^_(Dictionary|Set)Storage(<.+>)$/, '$1$2'],
  [/^__(?:Shared)?(String|Data)Storage$/, '$1'],
];

/** The collection that a private class of the standard library keeps the elements of. */
export function collectionStoredIn(className: string): string | undefined {
  const found = BUFFERS.find(([pattern]) => pattern.test(className));
  return found && className.replace(...found);
}

export function swiftTypeName(className: string): string {
  const collection = collectionStoredIn(className);
  return collection ? `${collection} buffer` : className;
}

/** 'Cache' for 'Shop.Cache<Int>' */
export const bareTypeName = (name: string): string => /(\w*)(?:<.*)?$/.exec(name.replace(/<.*/, ''))?.[1] ?? '';
