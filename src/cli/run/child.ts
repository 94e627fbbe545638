import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { messageOf, UserError } from '../../core/errors';
import { INHERITED_STDIO } from './descriptors';

export interface Ending {
  /** As a shell gives it: 128 plus the number of a signal that ended it. */
  exitCode: number;
  signal?: NodeJS.Signals;
}

const FORWARDED: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP', 'SIGUSR1', 'SIGUSR2'];

/** A terminal sends these to the whole foreground job, so the program has had them already. */
const FROM_KEYBOARD: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];

/** Runs a program on this process's own descriptors, and passes on the signals that were meant for it. */
export function runChild(path: string, args: string[], argv0: string, env: NodeJS.ProcessEnv): Promise<Ending> {
  return new Promise((done, fail) => {
    const forward = (signal: NodeJS.Signals) => {
      if (!(FROM_KEYBOARD.includes(signal) && isForegroundJob())) child.kill(signal);
    };
    const stopForwarding = () => FORWARDED.forEach((signal) => process.off(signal, forward));
    for (const signal of FORWARDED) process.on(signal, forward);
    const child = spawn(path, args, { argv0, env, stdio: INHERITED_STDIO });
    child.on('error', (error) => {
      stopForwarding();
      fail(new UserError(`${argv0} could not be started (${messageOf(error)}).`, 'Check that it runs on its own.'));
    });
    child.on('exit', (code, signal) => {
      stopForwarding();
      done(signal ? { exitCode: 128 + constants.signals[signal], signal } : { exitCode: code ?? 0 });
    });
  });
}

function isForegroundJob(): boolean {
  try {
    const stat = readFileSync('/proc/self/stat', 'utf8');
    const [, , group, , , foregroundGroup] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return group === foregroundGroup;
  } catch {
    return isatty(0);
  }
}
