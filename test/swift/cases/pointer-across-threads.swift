// One thread clears the owner, and another reads a pointer that was lent. They take turns, so it is no race.
// expect: {"kind":"use-after-free","cause":"not-retained"}
import Foundation

final class Player: @unchecked Sendable {
  var samples = [Int](repeating: 1, count: 90)  // @alloc
  var head: UnsafePointer<Int>?
}
let player = Player()
player.head = player.samples.withUnsafeBufferPointer { $0.baseAddress }  // @fix
let done = DispatchSemaphore(value: 0)
Thread.detachNewThread {
  player.samples = []  // @free
  done.signal()
}
done.wait()
print(player.samples.count + player.head![2])  // @use
