// What stands in for a Mac: its SDK, xcrun and codesign, and a way to run the runtime's Darwin code on Linux.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { installMacosHeaders } from '../../scripts/setup/macos-headers';
import { compileFlags, sourceFiles, targetFlags } from '../../src/engines/runtime/compile-command';
import { scratch, writeSource } from './programs';

export const OBJC_IMPORTS = [
  ...['class_createInstance', 'object_dispose'],
  ...['objc_initWeak', 'objc_storeWeak', 'objc_copyWeak', 'objc_loadWeakRetained'],
];

export function headerFlags(arch: 'arm64' | 'x86_64') {
  return ['-nostdlibinc', ...installMacosHeaders(arch).includeFolders.flatMap((folder) => ['-isystem', folder])];
}

export function libraryFlags() {
  const targets = 'targets: [ arm64-macos, x86_64-macos ]';
  const libobjc = writeSource(
    'libobjc.tbd',
    `--- !tapi-tbd\ntbd-version: 4\n${targets}\ninstall-name: /usr/lib/libobjc.A.dylib\n` +
      `exports:\n  - ${targets}\n    symbols: [ ${OBJC_IMPORTS.map((name) => `_${name}`)} ]\n...\n`,
  );
  return ['-fuse-ld=lld', '-nostdlib', installMacosHeaders().libSystem, `-L${dirname(libobjc)}`];
}

/** Every C file of the runtime for Apple's systems, and then `more`, as one file. */
export function darwinUnit(...more: string[]) {
  return writeSource('runtime.c', [...sourceFiles({ os: 'macos' }), ...more].map((f) => `#include "${f}"\n`).join(''));
}

/** A folder of shell scripts, to be put first on PATH. */
export function standInTools(scripts: Record<string, string>) {
  const folder = scratch();
  for (const [name, body] of Object.entries(scripts)) {
    writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`);
    chmodSync(join(folder, name), 0o755);
  }
  return folder;
}

/**
 * Compiles the runtime and `driver` for macOS, and makes a Linux program of the result. The constructor does not run.
 * What the driver does not define of Apple's libraries is missing, and crashes when called.
 */
export function buildForStandIn(driver: string) {
  const arch = process.arch === 'arm64' ? 'arm64' : 'x86_64';
  const [code, program] = ['runtime.ll', 'stand-in'].map((name) => join(scratch(), name));
  const renamed = ['-Dconstructor=unused', '-Ddestructor=unused', '-D__dso_handle=own_header', '-Dmmap=darwin_mmap'];
  const flags = [...compileFlags(), ...targetFlags({ os: 'macos', arch }), ...headerFlags(arch), ...renamed];
  const asText = ['-w', '-O0', '-fno-stack-protector', '-S', '-emit-llvm'];
  execFileSync('clang-19', [...flags, ...asText, darwinUnit(driver), '-o', code]);
  // A function may be declared under its own name and under the assembler's.
  const declared = new Set<string>();
  const once = (line: string, name: string) => (declared.size === declared.add(name).size ? '' : line);
  const withoutMachO = readFileSync(code, 'utf8')
    .replace(/^(module asm|target) .*/gm, '')
    .replace(/,? section "[^"]*"| hidden /g, ' ')
    .replace(/@"\\01_(\w+)[^"]*"/g, '@$1')
    .replace(/^declare [^@]*@([\w.]+).*/gm, once)
    .replace(/^declare (?!extern_weak|.*@llvm\.)/gm, 'declare extern_weak ')
    .replace(/ = external /g, ' = extern_weak ');
  writeFileSync(code, withoutMachO);
  execFileSync('clang-19', ['-w', code, '-o', program]);
  return program;
}
