// One thread is held in the middle of changing a dictionary while another changes it.
// expect: {"kind":"crash","cause":"race"}
import Foundation

let isChanging = DispatchSemaphore(value: 0)
struct Key: Hashable {
  let isSlow: Bool
  func hash(into hasher: inout Hasher) {
    guard isSlow else { return }
    isChanging.signal()
    Thread.sleep(forTimeInterval: 1000)
  }
}
final class Cache: @unchecked Sendable {
  private var entries: [Key: Int] = [Key(isSlow: false): 0]
  func store(_ key: Key) {
    entries[key] = 1  // @use @fix
  }
}

let cache = Cache()
Thread.detachNewThread { cache.store(Key(isSlow: true)) }
isChanging.wait()
cache.store(Key(isSlow: false))
