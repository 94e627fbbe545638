// Two copies of a struct deallocate one buffer.
// expect: {"kind":"double-free"}
struct Buffer {
  let bytes = UnsafeMutableRawPointer.allocate(byteCount: 100, alignment: 8)  // @alloc
}
let first = Buffer()
let second = first
first.bytes.deallocate()  // @free
second.bytes.deallocate()  // @use
