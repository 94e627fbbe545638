// deinit reads a lazy closure that has captured self unowned.
// expect: {"kind":"use-after-free","className":"Session","cause":"not-retained"}
final class Session {
  var onClose: (() -> Void)?
  var name = "s"
  init() {
    onClose = { [unowned self] in  // @fix
      print(name)  // @use
    }
  }
  deinit { onClose?() }
}
var session: Session? = Session()  // @alloc
session = nil  // @free
