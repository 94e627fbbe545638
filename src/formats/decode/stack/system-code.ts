import type { Frame } from '../../../core/finding';

const SYSTEM_FOLDER =
  /^\/(usr\/lib\w*|lib\w{0,2}|system|System|Developer|Library\/Apple|Volumes\/VOLUME\/\*)\/|\/RuntimeRoot\/|\.platform\/|\.simruntime\//;
const APPLE_NAME = new RegExp(
  '^(com\\.apple\\.|dyld|lib(system_|System|dyld|xpc)|lib(objc\\.A|dispatch|c\\+\\+(abi|\\.1)?)(\\.dylib)?$|' +
    '(Core(Foundation|Data|Graphics|Text|Services|AutoLayout|Media|Video|Location|Bluetooth)|Foundation|UIKit(Core)?|' +
    'UIFoundation|AppKit|SwiftUI(Core)?|AttributeGraph|Combine|QuartzCore|CFNetwork|GraphicsServices|AVF(oundation|Core)|' +
    '(Front)?BoardServices|HIToolbox|Web(Kit|KitLegacy|Core)|JavaScriptCore|ImageIO|Metal|Network|MapKit)$)',
);
const OTHER_NAME =
  /^(lib(objc|dispatch|swift|c\+\+|stdc\+\+|gnustep|pthread|Foundation|clang_rt|[almt]san|gcc_s|mono|[cm][.-])|ld-linux|vgpreload)/;

/** A debugger names no module for a frame, and a sanitizer is linked into the program's own. */
const SYSTEM_FUNCTION = new RegExp(
  '^(_*(objc_|object_(cxx|dispose|get|is)|class_|swift_|swift::|dispatch_|pthread_|libc_|GI_|cxa_|asan|sanitizer|interceptor_|' +
    'sigtramp|forwarding_|exceptionPreprocess|assertionFailure|malloc_(v?report|printerr|zone|error)|CF[A-Z_]|NS[A-Z]|UI[A-Z]|' +
    'Block_(release|copy)|lookUpImp|weak_register|free_(tiny|small|list)|nanov2_|BUG_IN_|mach_msg|psynch_|workq_|kernel_vsyscall|GSEvent)|' +
    '[-+]\\[_*(NS|UI|CA)[A-Z]|std::|(\\(anonymous namespace\\)::)?AutoreleasePoolPage|operator (new|delete)|<signal|' +
    '_*(wrap_)?(abort|raise|start|start_w?q?thread|thread_start|clone3?|int_free|free|[cm]alloc|realloc|mem(cpy|set|move)|str(len|cpy|cmp|dup))$)',
);
const SYSTEM_SOURCE =
  /^\/usr\/(include|lib)\/|(^|\/)(sysdeps|nptl|csu|libsanitizer|compiler-rt|swift-backtrace)\/|^\.\/(malloc|stdlib|libio)\/|vg_replace_|^(pthread_create\.c|(clone3?|syscall-template)\.S|libc-start\.c)$/;
/** With its debug information, glibc's frames have a bare file name, as the program's own may. */
const GLIBC_FUNCTION =
  /^(__GI_|__libc_|__pthread_kill|_int_(free|malloc|realloc)|malloc_(printerr|consolidate)$|unlink_chunk|__assert_fail|tcache_(get|put))/;
const TOOL_FUNCTION =
  /^(__(interceptor|asan|tsan|msan|sanitizer)|asan_thread)|^(_start|free|[cm]alloc|realloc|operator (new|delete).*)$/;

/** Whether a module is the system's. Its path decides where there is one, and otherwise its name. */
export function isSystemModule(name: string | undefined, path?: string): boolean {
  if (path?.startsWith('/') && SYSTEM_FOLDER.test(path)) return true;
  return !path?.startsWith('/') && (APPLE_NAME.test(name ?? '') || OTHER_NAME.test(name ?? ''));
}

export function isSystemCode({ function: name = '', module, file }: Frame, path?: string): boolean {
  if (file && (SYSTEM_SOURCE.test(file) || GLIBC_FUNCTION.test(name))) return true;
  if (!module) return !file && SYSTEM_FUNCTION.test(name);
  return isSystemModule(module) || isSystemModule(module, path) || (!file && TOOL_FUNCTION.test(name));
}

/** Which family of systems a stack is from, if its frames show it. */
export function familyOf(frames: Frame[]): 'apple' | 'linux' | undefined {
  for (const { module = '', function: name = '' } of frames) {
    if (/\.so(\.|$)/.test(module) || /^__(libc_start|GI_)/.test(name)) return 'linux';
    if (module.endsWith('.dylib') || APPLE_NAME.test(module) || /^_*(CFRunLoop|UIApplicationMain)/.test(name))
      return 'apple';
  }
  return undefined;
}
