// What the innermost frames of a crashed thread say, when the runtime or the allocator left no message.
import type { Frame } from '../finding';
import type { Verdict } from './scribble-verdict';

/** The Objective-C runtime's functions that fault when the object they are given is gone. */
const TOUCHES_OBJECT = new RegExp(
  '^_{0,2}(' +
    [
      'objc_(msgSend|msg_lookup|retain|release|autorelease|storeStrong|opt_|getProperty|setProperty|loadWeak|storeWeak)',
      'objc_object::(sidetable_|root)?([rR]etain|[rR]elease)',
      'objc_class::',
      'object_(getClass|isClass)',
      'class_(respondsToSelector|getSuperclass|isInitialized)',
      '(\\(anonymous namespace\\)::)?AutoreleasePoolPage::(pop|releaseUntil)',
      'lookUp(ImpOrForward|Method)|cache_(getImp|getMethod|fill)|getMethodNoSuper|realizeClass',
    ].join('|') +
    ')',
);
const COUNTS_REFERENCES =
  /^_?(swift_\w{0,24}([rR]etain|[rR]elease)|swift_getObjectType|(bool )?swift::RefCounts<|CF(Retain|Release|GetTypeID)|_?Block_(copy|release))/;
const ALLOCATOR =
  /^_*(nanov2_|(tiny|small|szone)_(malloc|free)|free_(tiny|small)|xzm_|int_(malloc|free)|malloc_consolidate|unlink_chunk|tcache_get)/;
export const IN_ALLOCATOR =
  'It stopped inside the allocator, so the heap was damaged earlier: by a write to a freed block, a write past the end of one, or a second free.';
const STOPS_PROGRAM = new RegExp(
  '^_*(GI_+)?(pthread_kill|abort|g?raise$|gsignal|objc_(fatal|trap)|terminate_with_payload|assertionFailure|' +
    'assert_(rtn|fail)|swift(::|_)(swift_)?(fatalError|abort|runtime_on_report|reportError)|malloc_(v?report|error_break))',
);
const WAITS = new RegExp(
  '^_*(GI_+|libc_)?(mach_msg|psynch_|workq_kernreturn|semwait|semaphore_\\w*wait|ulock_wait|kevent|select|p?poll|epoll_|' +
    'start_wqthread|futex|pthread_cond_|(clock_)?nanosleep|sigsuspend|accept$|read$|recv|wait4|syscall$)',
);
const SIGNAL_TRAMPOLINE = /^(_*sigtramp|<signal handler called>|__restore_rt|__kernel_rt_sigreturn)$/;
const ABORT_DEPTH = 12;

/**
 * `callee` is what the frame must have called, however indirectly, for a function that does more than check.
 * With a call of `unless`, it was doing that other work. */
const ABORTS: (Verdict & { frame: RegExp; callee?: RegExp; unless?: RegExp })[] = [
  {
    frame: /^_*swift_dealloc(Partial)?ClassInstance/,
    callee: /fatalError|swift::warning|abort/,
    unless: /objc_destructInstance|object_remove_assoc|cxxDestruct|malloc|^_*free/,
    kind: 'use-after-free',
    certainty: 'likely',
    message: 'A strong reference to a deallocated object outlived its deinit',
  },
  {
    frame: /^_*(free|realloc)$/,
    callee: /^_*malloc_report$/,
    kind: 'invalid-free',
    certainty: 'likely',
    message: 'A pointer that is not an allocated block was freed',
  },
  {
    frame: /^_*swift_(unowned(RetainStrong|Check|LoadStrong)|unknown(Object)?Unowned(Load|Take)Strong)/,
    callee: /fatalError|abort/,
    kind: 'use-after-free',
    certainty: 'likely',
    message: 'An unowned reference was read after its object was deallocated',
  },
  {
    frame: /swift_abortRetainUnowned/,
    kind: 'use-after-free',
    certainty: 'certain',
    message: 'An unowned reference was read after its object was deallocated',
  },
  {
    frame: /^_?(weak_register_no_lock|objc_(init|store)Weak$)/,
    unless: /bad_weak_table|malloc|unlock|unfair_lock/,
    kind: 'use-after-free',
    certainty: 'likely',
    message: 'A weak reference was formed to an object that was being deallocated',
  },
  {
    frame: /^_?(cache_t::bad_cache|objc_msgSend_corrupt_cache_error|lookUpImpOrForward)/,
    kind: 'zombie-message',
    certainty: 'likely',
    message: 'A message was sent to something that is no longer an object',
  },
  {
    frame: /free_list_checksum_botch|nanov2_guard_corruption_detected/,
    kind: 'write-after-free',
    certainty: 'likely',
    message: 'A block was written to after it was freed',
  },
  {
    frame: /^_*(nanov2_allocate_from_block|nano_malloc_check_clear)/,
    callee: /^_*(malloc_|nano)zone_error$/,
    kind: 'write-after-free',
    certainty: 'likely',
    message: 'A block was written to after it was freed',
  },
  {
    frame: /POINTER_BEING_FREED_WAS_NOT_ALLOCATED/,
    kind: 'invalid-free',
    certainty: 'certain',
    message: 'A pointer that is not an allocated block was freed',
  },
];

/** How many of the innermost frames belong to a signal handler that ran on top of the fault. */
export function handlerDepth(frames: Frame[]): number {
  // The trampoline is the only function of its library that calls out, so it is known even with no name.
  const isTrampoline = ({ function: name, module = '' }: Frame, index: number): boolean =>
    name ? SIGNAL_TRAMPOLINE.test(name) : index > 0 && module.startsWith('libsystem_platform');
  const depth = frames.findLastIndex(isTrampoline) + 1;
  // The unwinder often finds one frame of nothing under the handler.
  return depth > 0 && depth < frames.length && !frames[depth]?.function ? depth + 1 : depth;
}

/** Whether the frames themselves show that the program died there: in an abort, or under a signal's handler. */
export function showsDeath(frames: Frame[]): boolean {
  return handlerDepth(frames) > 0 || frames.slice(0, 3).some((frame) => STOPS_PROGRAM.test(frame.function ?? ''));
}

export function isWaiting([top]: Frame[]): boolean {
  return top?.function ? WAITS.test(top.function) : top?.module?.startsWith('libsystem_kernel') === true;
}

export function touchesObject(frame: Frame): boolean {
  return frame.function ? TOUCHES_OBJECT.test(frame.function) : /^libobjc(\.A(\.dylib)?)?$/.test(frame.module ?? '');
}

export const sendsMessage = (frame: Frame): boolean => /^_?objc_msg(Send|_lookup)/.test(frame.function ?? '');
/** It calls nothing, so a stack that is numbered from 1 can begin with it. */
export const isLeaf = (frame: Frame): boolean =>
  sendsMessage(frame) || /^_?objc_retain(_x\d+)?$/.test(frame.function ?? '');
/** It faults before it has changed the register that holds its object. */
export const takesObject = (frame: Frame): boolean =>
  sendsMessage(frame) || /^_?objc_(retain|release|autorelease(?!Pool)|opt_)/.test(frame.function ?? '');
export const countsReferences = (frame: Frame): boolean => COUNTS_REFERENCES.test(frame.function ?? '');
export const isInAllocator = (frame: Frame): boolean =>
  ALLOCATOR.test(frame.function ?? '') || frame.module?.startsWith('libsystem_malloc') === true;
export const throwsException = (frame: Frame): boolean =>
  /^_*(objc_exception_throw|exceptionPreprocess)$/.test(frame.function ?? '');
export const endsUncaught = (frame: Frame): boolean =>
  /^_*(objc_terminate|std::_*terminate)/.test(frame.function ?? '');
export const forwardsMessage = (frame: Frame): boolean => /^_*forwarding_*(\.cold|$)/.test(frame.function ?? '');

/** The library frames that the program's own innermost one called. */
export function innerLibraryFrames(frames: Frame[]): Frame[] {
  const own = frames.findIndex(({ library }) => !library);
  return frames.slice(0, Math.min(own < 0 ? ABORT_DEPTH : own, ABORT_DEPTH));
}

/** The verdict for an abort or a trap that a runtime's own check raised. */
export function abortVerdict(frames: Frame[]): Verdict | undefined {
  // A stripped library gives the nearest exported name to the functions between a check and its abort.
  const called = (callee: RegExp, index: number): boolean =>
    frames.slice(0, index).some((frame) => callee.test(frame.function ?? ''));
  for (const [index, { function: name = '' }] of innerLibraryFrames(frames).entries()) {
    // A check further out than an exception, or than code that the runtime called, is not what stopped it.
    if (/exception_throw|initialize|resolve/i.test(name)) return undefined;
    const found = ABORTS.find(
      ({ frame, callee, unless }) =>
        frame.test(name) && (!callee || called(callee, index)) && !(unless && called(unless, index)),
    );
    if (!found) continue;
    const { kind, certainty, message } = found;
    return { kind, certainty, message, notes: [`The program was stopped by the check in ${name}.`] };
  }
  return undefined;
}
