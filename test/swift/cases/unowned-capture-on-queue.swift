// A block on a queue captures one of two objects unowned, under another name.
// expect: {"kind":"use-after-free","className":"Cache","cause":"not-retained"}
import Dispatch

final class Cache: @unchecked Sendable { var hits = 0 }
final class Log: @unchecked Sendable { var lines = 0 }
final class Loader {
  var cache: Cache? = Cache()  // @alloc
  let log = Log()
  func load(on queue: DispatchQueue) {
    queue.async { [unowned log] in
      log.lines += 1
    }
    queue.async { [weak log, unowned store = cache!] in  // @fix
      log?.lines += 1
      store.hits += 1  // @use
    }
  }
}

let queue = DispatchQueue(label: "loads")
queue.suspend()
let loader = Loader()
loader.load(on: queue)
loader.cache = nil  // @free
queue.resume()
queue.sync {}
