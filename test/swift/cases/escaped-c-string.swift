// The pointer of withCString is stored in a struct.
// expect: {"kind":"use-after-free","cause":"not-retained"}
import Glibc

struct Options { var path: UnsafePointer<CChar>? }
@inline(never) func options(for name: String) -> Options {
  let path = "/a/folder/with/a/long/name/" + name
  return path.withCString { Options(path: $0) }  // @fix
}

let chosen = options(for: CommandLine.arguments[0])
print(strlen(chosen.path!))  // @use
