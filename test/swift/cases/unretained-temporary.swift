// The context is a temporary, dead by the end of its own line, and the callback takes it retained.
// expect: {"kind":"use-after-free","className":"Box<Int>","cause":"not-retained"}
final class Box<Value> {
  let value: Value
  init(_ value: Value) { self.value = value }
}
@inline(never) func makeContext() -> UnsafeMutableRawPointer {
  return Unmanaged.passUnretained(Box(7)).toOpaque()  // @alloc @fix
}
let finish: @convention(c) (UnsafeMutableRawPointer) -> Void = { context in
  print(Unmanaged<Box<Int>>.fromOpaque(context).takeRetainedValue().value)  // @use
}
finish(makeContext())
