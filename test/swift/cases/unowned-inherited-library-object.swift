// The object is Foundation's, so it has no history, and the property is inherited from a generic class.
// expect: {"kind":"use-after-free","className":"NSLock","holder":"Counter.lock","cause":"not-retained"}
import Foundation

class Guarded<Value> {
  var value: Value
  unowned let lock: NSLock  // @fix
  init(_ value: Value, lock: NSLock) { (self.value, self.lock) = (value, lock) }
}
final class Counter: Guarded<Int> {
  func add() {
    lock.withLock { value += 1 }  // @use
  }
}

var lock: NSLock? = NSLock()  // @alloc
let counter = Counter(0, lock: lock!)
lock = nil  // @free
counter.add()
