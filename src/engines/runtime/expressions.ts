// Makes the stopped program ready for the user's expressions, and leaves it as it was afterwards.
import type { Lldb } from '../lldb';
import { closeBlock, openBlock } from './entry-points';
import { passFaults, stopAtFaults } from './fault-signals';
import type { RuntimeSession } from './session';

/** The middleware does one such piece of work at a time. */
export class Expressions {
  constructor(
    private readonly lldb: Lldb,
    private readonly session: RuntimeSession,
  ) {}

  /** A crash ends the expression in LLDB, as it would with no runtime, and so never reaches the runtime's handler. */
  async unrecorded<Result>(work: () => Promise<Result>, { mayCrash }: { mayCrash: boolean }): Promise<Result> {
    const catchesFaults = mayCrash && this.session.status().loadedIn !== undefined;
    if (catchesFaults) await stopAtFaults(this.lldb);
    this.session.setInExpression(true);
    try {
      return await work();
    } finally {
      this.session.setInExpression(false);
      // The expression may have ended the process.
      if (catchesFaults) await passFaults(this.lldb).catch(() => {});
    }
  }

  async withDeadBlocksOpen<Result>(addresses: bigint[], work: () => Promise<Result>): Promise<Result> {
    const opened: bigint[] = [];
    for (const address of addresses) if (await openBlock(this.lldb, address).catch(() => false)) opened.push(address);
    try {
      return await work();
    } finally {
      for (const address of opened) await closeBlock(this.lldb, address).catch(() => {});
    }
  }
}
