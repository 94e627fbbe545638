// A context is passed retained once, and taken retained at every call.
// expect: {"kind":"use-after-free","className":"Upload","cause":"extra-release"}
final class Upload { var sent = 0 }

@inline(never) func onChunk(_ context: UnsafeMutableRawPointer) {
  let upload = Unmanaged<Upload>
    .fromOpaque(context)
    .takeRetainedValue()  // @suspect @fix
  upload.sent += 1
}

let context = Unmanaged.passRetained(Upload()).toOpaque()  // @alloc
for _ in 0..<3 { onChunk(context) }
