// One take too many, and the object lives on until the last but one of its owners lets go.
// expect: {"kind":"use-after-free","className":"Image","cause":"extra-release"}
final class Image { var width = 640 }
final class View { var image: Image? }

@inline(never) func measure(_ handle: UnsafeRawPointer) -> Int {
  let unmanaged = Unmanaged<Image>.fromOpaque(handle)
  return unmanaged.takeRetainedValue().width  // @suspect @fix
}
@inline(never) func peek(_ handle: UnsafeRawPointer) -> Int {
  Unmanaged<Image>.fromOpaque(handle).takeUnretainedValue().width
}

let (first, second) = (View(), View())
first.image = Image()  // @alloc
second.image = first.image
let handle = UnsafeRawPointer(Unmanaged.passUnretained(first.image!).toOpaque())
print(peek(handle), measure(handle))
first.image = nil  // @free
print(second.image!.width)  // @use
