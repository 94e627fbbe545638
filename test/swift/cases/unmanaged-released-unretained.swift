// deinit releases a handle that was never retained.
// expect: {"kind":"use-after-free","className":"Font","cause":"extra-release"}
final class Font { var size = 12 }
final class Label {
  let font: Unmanaged<Font>
  init(_ font: Font) { self.font = Unmanaged.passUnretained(font) }
  deinit {
    font.release()  // @suspect @fix
  }
}

var fonts = ["body": Font()]  // @alloc
var label: Label? = Label(fonts["body"]!)
label = nil
print(fonts["body"]!.size)  // @use
