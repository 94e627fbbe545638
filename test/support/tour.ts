// Debugs a healthy program as a person would, and writes down all that they would see.
import { DapClient } from './dap';

export interface Tour {
  program: string;
  source: string;
  /** The marks of the lines that get a breakpoint. */
  breakpoints: string[];
  /** Requests that resume the program. It must stop after each, and end after one more `continue`. */
  moves: string[];
  watches: string[];
}

const withoutAddresses = (text = '') => text.replace(/0x[0-9a-f]{6,}/g, 'ADDRESS');

async function look(client: DapClient, { reason, frames }, { source, watches }: Tour) {
  const own = frames.filter((frame) => frame.source?.path === source);
  const watch = async (expression: string) => {
    const { success, body } = await client.request('evaluate', { expression, frameId: own[0].id, context: 'watch' });
    return `${expression}: ${success ? withoutAddresses(body.result) : 'an error'}`;
  };
  const seen = [reason, ...own.map(({ name, line }) => `${name}:${line}`)];
  for (const { name, value, type } of Object.values(await client.locals(own[0]))) {
    seen.push(`${name}: ${type} = ${withoutAddresses(value)}`);
  }
  for (const expression of watches) seen.push(await watch(expression));
  return seen;
}

async function take(tour: Tour, client: DapClient) {
  const { program, source, breakpoints, moves } = tour;
  await client.start({ program }, () => client.breakAt(source, ...breakpoints));
  let stop = await client.stopped();
  const stops = [await look(client, stop, tour)];
  for (const move of moves) {
    stop = await client.resume(move, stop);
    stops.push(await look(client, stop, tour));
  }
  await client.ask('continue', stop);
  const ending = await client.next('exited');
  await client.request('disconnect');
  return { stops, ending };
}

/** With LLDB Zombie, and with the same lldb-dap alone. */
export async function takeTourTwice(tour: Tour, lldbDapPath: string) {
  const [ours, stock] = await Promise.all(
    [false, true].map((stock) => take(tour, new DapClient({ lldbDapPath, stock }))),
  );
  return { ours, stock };
}
