import type { Frame, Stack } from './finding';

const SIGNAL_DELIVERY = /^(?:_sigtramp|__restore_rt|__kernel_rt_sigreturn|<signal handler called>)$/;
const ENDS_PROCESS =
  /^_*(?:GI_+)?(?:pthread_kill\w*|raise|gsignal|t?g?kill|abort(?:_with_\w+|_message)?|libc_message\w*)(?:\(.*)?$/;

/** A stack from where things went wrong: without a crash reporter's handler, or the calls that only end the process. */
export function tellingFrames({ frames }: Stack): Frame[] {
  const interrupted = frames.slice(frames.findLastIndex((frame) => SIGNAL_DELIVERY.test(frame.function ?? '')) + 1);
  const start = interrupted.findIndex((frame) => !frame.library || !ENDS_PROCESS.test(frame.function ?? ''));
  return start < 0 ? frames : interrupted.slice(start);
}
