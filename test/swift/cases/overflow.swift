// A failed check has its message in the debug information alone.
// expect: {"kind":"crash","message":"Fatal error: arithmetic overflow"}
let count = Int.max - 1 + CommandLine.arguments.count
print(count + 1)  // @use
