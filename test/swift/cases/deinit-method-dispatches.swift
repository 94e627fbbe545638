// deinit calls a method that queues a block with self in it.
// expect: {"className":"Channel","cause":"escaped-deinit"}
import Dispatch

let queue = DispatchQueue(label: "io")
class Base: @unchecked Sendable {
  var isOpen = true
  func close() {
    queue.async {  // @fix
      self.isOpen = false
    }
  }
  deinit { close() }
}
final class Channel: Base, @unchecked Sendable {}

queue.suspend()
var channel: Channel? = Channel()  // @alloc
channel = nil  // @free
queue.resume()
queue.sync {}
