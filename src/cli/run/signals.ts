// Makes signals do to a program under `run` what they would do to it alone.
import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { isatty } from 'node:tty';
import type { Lldb } from '../../engines/lldb';
import { CRASH_SIGNALS, isInSignalSet } from '../../watch/raw-crash';

const FORWARDED = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGUSR1', 'SIGUSR2', 'SIGALRM', 'SIGTSTP'] as const;
/** A terminal sends these to the program itself. */
const FROM_KEYBOARD: string[] = ['SIGINT', 'SIGQUIT', 'SIGTSTP'];
const SUSPENDING = ['SIGSTOP', 'SIGTSTP', 'SIGTTIN', 'SIGTTOU'];
const ENDING: string[] = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM'];
const CONTINUE_CHECK_MS = 20;
const DELIVERY_TIMEOUT_MS = 5000;

function isHeldByDebugger(pid: number): boolean {
  try {
    return /^State:\s+t/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
}

export class Signals {
  /** Set once the program has started. */
  pid?: number;
  private wasAskedToSuspend = false;

  /** `interrupt` is called for a signal that comes before there is a program to take it, or that LLDB keeps from it. */
  constructor(
    private readonly lldb: Pick<Lldb, 'command'>,
    private readonly interrupt: (signal: NodeJS.Signals) => void,
  ) {
    for (const signal of FORWARDED) process.on(signal, this.forward);
  }

  /** Lets through all that the engines and job control have no use for. */
  async passAll(): Promise<void> {
    const names = (await this.lldb.command('process handle')).match(/^SIG\S+/gm) ?? [];
    const passed = names.filter((name) => !CRASH_SIGNALS.includes(name) && !SUSPENDING.includes(name));
    await this.lldb.command(`process handle --pass true --stop false --notify false ${passed.join(' ')}`);
  }

  /** Called when the program has stopped for a signal of its own, before it is resumed. */
  async beforeResuming(signal: string): Promise<void> {
    // Once it has had its effect, delivering it would throw away the SIGCONT that is waiting.
    const hasHadEffect = SUSPENDING.includes(signal) && (await this.staySuspended(signal));
    if (this.pid) await this.lldb.command(`process handle --pass ${!hasHadEffect} ${signal}`);
  }

  release(): void {
    this.pid = undefined;
    for (const signal of FORWARDED) process.off(signal, this.forward);
  }

  /** LLDB would resume a suspended process at once, so it is kept at this stop until it is sent SIGCONT. */
  private async staySuspended(signal: string): Promise<boolean> {
    const { pid } = this;
    if (!pid || process.platform !== 'linux') return false;
    if (isInSignalSet(pid, 'SigCgt', signal) || isInSignalSet(pid, 'SigIgn', signal)) return false;
    if (this.wasAskedToSuspend) {
      this.wasAskedToSuspend = false;
      // The shell is waiting for us, not for the program. This returns when the job is continued.
      process.kill(process.pid, 'SIGSTOP');
      this.send('SIGCONT');
    }
    const isContinued = () => isInSignalSet(pid, 'ShdPnd', 'SIGCONT') || isInSignalSet(pid, 'SigPnd', 'SIGCONT');
    while (this.pid && !isContinued()) await delay(CONTINUE_CHECK_MS);
    return true;
  }

  private send(signal: NodeJS.Signals): void {
    try {
      if (this.pid) process.kill(this.pid, signal);
    } catch {
      // It has just ended.
    }
  }

  private readonly forward = (signal: NodeJS.Signals): void => {
    if (signal === 'SIGTSTP') this.wasAskedToSuspend = true;
    else if (!this.pid) return this.interrupt(signal);
    if (!FROM_KEYBOARD.includes(signal) || ![0, 1, 2].some(isatty)) this.send(signal);
    if (ENDING.includes(signal)) setTimeout(() => this.checkDelivered(signal), DELIVERY_TIMEOUT_MS).unref();
  };

  /** LLDB hangs for good when a thread other than the first calls exec, and the run must still be able to end. */
  private checkDelivered(signal: NodeJS.Signals): void {
    if (this.pid && isInSignalSet(this.pid, 'ShdPnd', signal) && isHeldByDebugger(this.pid)) this.interrupt(signal);
  }
}
