// The context goes through generic helpers, and one callback uses the helper that takes it over.
// expect: {"kind":"use-after-free","className":"Stream","cause":"extra-release"}
func bridge<T: AnyObject>(_ object: T) -> UnsafeMutableRawPointer {
  Unmanaged.passUnretained(object).toOpaque()
}
func transfer<T: AnyObject>(_ pointer: UnsafeMutableRawPointer) -> T {
  Unmanaged<T>.fromOpaque(pointer).takeRetainedValue()  // @suspect @fix
}
final class Stream { var bytes = 0 }
final class Reader { var stream: Stream? = Stream() }  // @alloc

let callback: @convention(c) (UnsafeMutableRawPointer) -> Void = { context in
  let stream: Stream = transfer(context)
  stream.bytes += 1
}
let reader = Reader()
callback(bridge(reader.stream!))
reader.stream = nil  // @use
