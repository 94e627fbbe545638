// Apple's report of a program that AddressSanitizer stopped quotes all that the sanitizer said.
import type { Crash } from '../../../core/decode/crash';
import { LogReader } from '../log/log-reader';

/** The sanitizer's stacks take the place of the crashed thread, which shows only its abort. */
export function withQuotedChecker(report: Crash): Crash {
  if (report.source === 'log' || !report.messages.some((message) => message.includes('Sanitizer'))) return report;
  const quoted: Crash[] = [];
  const reader = new LogReader({ message: () => {}, crash: (crash) => quoted.push(crash) }, report);
  for (const message of report.messages) reader.read(message, report.exceptionLine ?? report.firstLine);
  reader.flush();
  const found = quoted.find(({ checker, crashedThread }) => checker && crashedThread !== undefined);
  if (!found) return report;
  const first = Math.max(-1, ...report.threads.map(({ number }) => number)) + 1;
  const stacks = found.threads.map((stack) => ({ ...stack, number: first + stack.number }));
  return {
    ...report,
    checker: found.checker,
    address: found.address,
    messages: [],
    threads: [...report.threads, ...stacks],
    crashedThread: first + (found.crashedThread ?? 0),
  };
}
