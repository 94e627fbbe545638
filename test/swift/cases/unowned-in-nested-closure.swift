// The outer closure's capture is unowned, and the inner one reads it.
// expect: {"kind":"use-after-free","className":"Uploader","cause":"not-retained"}
var queue: [() -> Void] = []
func later(_ work: @escaping () -> Void) { queue.append(work) }

final class Uploader {
  var sent = 0
  func start() {
    later { [unowned self] in
      sent += 1
    }
    later { [unowned self] in  // @fix
      later {
        self.finish()  // @use
      }
    }
  }
  func finish() { print(sent) }
}

var uploader: Uploader? = Uploader()  // @alloc
uploader?.start()
queue.removeFirst()()
queue.removeFirst()()
uploader = nil  // @free
queue.removeFirst()()
