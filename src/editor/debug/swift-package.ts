// What a Swift package can run, as SwiftPM describes it.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, UserError } from '../../core/errors';

export interface Runnable {
  label: string;
  /** The arguments of `swift` that build it. */
  build: string[];
  /** In the folder of built products. */
  file: string;
  args: string[];
}

interface Description {
  name: string;
  products?: { name: string; type?: object }[];
  targets?: { type?: string }[];
}

/** A package's folder, and the `swift` that builds it. */
export interface SwiftPackage {
  folder: string;
  swift: string;
}

export const isSwiftPackage = (folder: string): boolean => existsSync(join(folder, 'Package.swift'));

async function ask({ swift, folder: cwd }: SwiftPackage, args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(swift, args, { cwd, maxBuffer: 1 << 28 })).stdout;
  } catch (error) {
    const { stderr = '' } = error as { stderr?: string };
    const reason =
      stderr
        .match(/^.*\berror: .*/gm)
        ?.slice(0, 3)
        .join(' ') ?? messageOf(error);
    throw new UserError(`SwiftPM could not read the package (${reason}).`, 'Correct Package.swift.');
  }
}

function testsOf({ name }: Description): Runnable[] {
  const bundle = { build: ['build', '--build-tests'], file: `${name}PackageTests.xctest` };
  const swiftTesting = { ...bundle, label: 'Tests (Swift Testing)', args: ['--testing-library', 'swift-testing'] };
  // On a Mac those are started by a helper of SwiftPM's own.
  return [{ ...bundle, label: 'Tests (XCTest)', args: [] }, ...(process.platform === 'darwin' ? [] : [swiftTesting])];
}

export async function runnablesOf(swiftPackage: SwiftPackage): Promise<Runnable[]> {
  const output = await ask(swiftPackage, ['package', 'describe', '--type', 'json']);
  const described = JSON.parse(output.slice(output.search(/^\{/m))) as Description;
  const programs = (described.products ?? [])
    .filter(({ type = {} }) => 'executable' in type)
    .map(({ name }) => ({ label: name, build: ['build', '--product', name], file: name, args: [] }));
  return [...programs, ...(described.targets?.some(({ type }) => type === 'test') ? testsOf(described) : [])];
}

export async function builtPathOf({ file }: Runnable, swiftPackage: SwiftPackage): Promise<string> {
  const lines = (await ask(swiftPackage, ['build', '--show-bin-path'])).trim().split('\n');
  return join(lines.at(-1) ?? '', file);
}
