// A buffer is deallocated, and the property that points at it is read afterwards.
// expect: {"kind":"use-after-free","holder":"Frame.pixels","cause":"not-cleared"}
final class Frame {
  var pixels: UnsafeMutablePointer<UInt8>? = .allocate(capacity: 256)  // @alloc
  func close() {
    pixels?.deallocate()  // @free @fix
  }
}

let frame = Frame()
frame.close()
print(frame.pixels?[9] ?? 0)  // @use
