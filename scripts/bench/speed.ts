import { cell, type Command, measureInterleaved, printTable } from './measure';
import { build, rebuilt, WITH_DEBUGGER, WITH_GUARD_ALL, WITH_NO_DEBUGGER, type Workload, workloads } from './programs';

const ROUNDS = 5;

const watched = (...program: string[]): Command => ({ through: WITH_NO_DEBUGGER, program });
const ratio = (a?: number, b?: number): string => (Number(a) / Number(b)).toFixed(2);

async function measureAlike(name: string, commands: Command[], rounds: number, folder: string) {
  const results = await measureInterleaved(commands, rounds, folder);
  const outputs = results.map(({ output }) => output);
  if (new Set(outputs).size > 1) throw new Error(`The outputs of ${name} differ: ${JSON.stringify(outputs)}`);
  return results;
}

export const SANITIZER_COLUMNS = [
  'Workload',
  'Native',
  'AddressSanitizer',
  'LLDB Zombie',
  'Time against AddressSanitizer',
];

export async function besideSanitizer(
  { name, native, sanitized }: Workload,
  folder: string,
): Promise<{ share: number; row: string[] }> {
  const commands = [native, sanitized, { ...native, through: WITH_NO_DEBUGGER }];
  const results = await measureAlike(name, commands, ROUNDS, folder);
  const share = Number(results[2]?.seconds) / Number(results[1]?.seconds);
  return { share, row: [name, ...results.map(cell), share.toFixed(2)] };
}

export async function compareWithSanitizer(folder: string): Promise<void> {
  const results = [];
  for (const workload of workloads(folder)) results.push(await besideSanitizer(workload, folder));
  const mean = results.reduce((product, { share }) => product * share, 1) ** (1 / results.length);
  printTable(SANITIZER_COLUMNS, [
    ...results.map(({ row }) => row),
    ['geometric mean', '', '', '', mean.toFixed(2)],
    (await besideSanitizer(rebuilt('forks.c', folder), folder)).row,
  ]);
}

/** Each is run once, since Valgrind takes minutes. */
export async function compareWithValgrind(folder: string): Promise<void> {
  const rows: string[][] = [];
  for (const { name, native, sanitized } of [...workloads(folder), rebuilt('forks.c', folder)]) {
    const valgrind = { ...native, program: ['valgrind', '--quiet', '--leak-check=no', ...native.program] };
    const results = await measureAlike(name, [sanitized, valgrind, { ...native, through: WITH_GUARD_ALL }], 1, folder);
    const [sanitizer, slowest, ours] = results;
    const shares = [ratio(ours?.seconds, slowest?.seconds), ratio(ours?.megabytes, sanitizer?.megabytes)];
    rows.push([name, ...results.map(cell), ...shares]);
  }
  const shares = ['Time against Valgrind', 'Memory against AddressSanitizer'];
  printTable(['Workload', 'AddressSanitizer', 'Valgrind', '`--guard all`', ...shares], rows);
}

export async function measureScaling(folder: string): Promise<void> {
  const [churn, objects] = [build('churn.c', folder), build('objects.m', folder)];
  const long = watched(churn, '20000000');
  const pairs: [string, Command, Command][] = [
    ['churn, ten times the work', watched(churn), watched(churn, '50000000')],
    ['objects, ten times the work', watched(objects), watched(objects, '40000')],
    ['churn, the same work in each of two threads', long, watched(churn, '20000000', '2')],
    ['churn, under the debugger, start-up included', long, { ...long, through: WITH_DEBUGGER }],
  ];
  const rows: string[][] = [];
  for (const [name, ...commands] of pairs) {
    const results = await measureInterleaved(commands, 3, folder);
    rows.push([name, ...results.map(cell), ratio(results[1]?.seconds, results[0]?.seconds)]);
  }
  printTable(['Change', 'Before', 'After', 'Time'], rows);
}
