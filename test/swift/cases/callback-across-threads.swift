// Two threads take turns, so the dangling pointer is no race.
// expect: {"kind":"use-after-free","className":"Frame","cause":"not-retained"}
import Foundation

final class Frame { var number = 1 }
final class Screen: @unchecked Sendable {
  var frame: Frame? = Frame()  // @alloc
  var shown: UnsafeMutableRawPointer?
}
let screen = Screen()
screen.shown = Unmanaged.passUnretained(screen.frame!).toOpaque()  // @fix
let done = DispatchSemaphore(value: 0)
Thread.detachNewThread {
  screen.frame = nil  // @free
  done.signal()
}
done.wait()
let frame = Unmanaged<Frame>.fromOpaque(screen.shown!).takeUnretainedValue()  // @use
print(frame.number)
