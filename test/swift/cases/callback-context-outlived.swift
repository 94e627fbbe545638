// A C library keeps a context that was passed unretained, and calls back after its object has gone.
// expect: {"kind":"use-after-free","className":"Watcher","cause":"not-retained"}
var registered: (callback: @convention(c) (UnsafeMutableRawPointer?) -> Void, context: UnsafeMutableRawPointer?)?

final class Watcher {
  var changes = 0
  func start() {
    let context = Unmanaged.passUnretained(self).toOpaque()  // @fix
    registered = (
      { context in
        let watcher = Unmanaged<Watcher>.fromOpaque(context!).takeUnretainedValue()  // @use
        watcher.changes += 1
      }, context
    )
  }
}

var watcher: Watcher? = Watcher()  // @alloc
watcher?.start()
watcher = nil  // @free
registered?.callback(registered?.context)
