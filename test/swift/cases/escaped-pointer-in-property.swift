// A pointer is stored from inside withUnsafeMutableBufferPointer, and the array then grows.
// expect: {"kind":"write-after-free","holder":"Mixer.cursor","cause":"not-retained"}
final class Mixer {
  var samples = [Float](repeating: 0, count: 64)  // @alloc
  var cursor: UnsafeMutablePointer<Float>?
  func prepare() {
    samples.withUnsafeMutableBufferPointer { buffer in  // @fix
      cursor = buffer.baseAddress
    }
  }
  func peak() -> Float { samples.withUnsafeBufferPointer { $0.max() ?? 0 } }
  func grow() {
    samples += [Float](repeating: 0, count: 4096)  // @free
  }
}

let mixer = Mixer()
mixer.prepare()
mixer.grow()
mixer.cursor![3] = mixer.peak()  // @use
