// The `run` script of a pack. It uses only what is built into the shell, so it works with any PATH or none.
import { shellWord } from '../../core/safe-text';

export const LAUNCHER_MARK = '# Written by lldb-zombie pack.';

const PRELOAD_ON_LINUX = `# The loader splits its list of preloads at spaces and colons, and its list of folders at colons and semicolons.
case $here in
  *[:\\;\\$]*) exec 9<"$here/$library"; preload=/proc/$$/fd/9 ;;
  *[[:space:]]*) preload=$library; export LD_LIBRARY_PATH="$here\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}" ;;
  *) preload=$here/$library ;;
esac
export LD_PRELOAD="$preload\${LD_PRELOAD:+:$LD_PRELOAD}"`;

const PRELOAD_ON_MACOS = `case $here in
  *:*) fail "The path of this folder has a colon in it. Move the folder to one that has none." ;;
esac
case $1 in
  *.app | *.app/) fail "Give the program inside the bundle, in \${1%/}/Contents/MacOS." ;;
esac
export DYLD_INSERT_LIBRARIES="$here/$library"`;

export function launcherScript(library: string, optionText: string): string {
  return `#!/bin/sh
${LAUNCHER_MARK}
# Runs a program, and leaves a report if it touches a dead object or freed memory.

fail() {
  printf 'lldb-zombie: %s\\n' "$1" >&2
  exit 125
}

library=${shellWord(library)}
case $0 in
  /*) self=$0 ;;
  *) self=$PWD/$0 ;;
esac
[ -L "$self" ] && self=$(command -p readlink -f "$self")
here=\${self%/*}

[ "$1" = -- ] && shift
[ $# -gt 0 ] || fail "No program was given. Use it like this: $0 PROGRAM [ARGS]"
[ -r "$here/$library" ] || fail "$library is missing from $here. Copy the whole folder."
case $1 in
  */*) [ -e "$1" ] || fail "The program $1 does not exist. Correct its path." ;;
  *) command -v -- "$1" >/dev/null || fail "The program $1 was not found. Give its path, such as ./$1" ;;
esac

${library.endsWith('.dylib') ? PRELOAD_ON_MACOS : PRELOAD_ON_LINUX}
case $1 in
  */*) [ -f "$1" ] && [ -x "$1" ] || fail "$1 is not executable. Give the program itself, or use chmod +x." ;;
esac

# The program may change its folder before anything is found.
case \${LLDB_ZOMBIE_REPORTS-} in
  /*) ;;
  *) LLDB_ZOMBIE_REPORTS=$PWD\${LLDB_ZOMBIE_REPORTS:+/$LLDB_ZOMBIE_REPORTS} ;;
esac
export LLDB_ZOMBIE_REPORTS
export LLDB_ZOMBIE_OPTIONS=${shellWord(optionText)}
unset LLDB_ZOMBIE_SESSION
exec "$@"
`;
}
