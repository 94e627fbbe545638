// The context is released when the timer is cancelled, and the callback still comes.
// expect: {"kind":"use-after-free","className":"Timer","cause":"not-cleared"}
final class Timer { var fired = 0 }
var context: UnsafeMutableRawPointer?

@inline(never) func schedule() {
  context = Unmanaged.passRetained(Timer()).toOpaque()  // @alloc
}
@inline(never) func cancel() {
  Unmanaged<Timer>.fromOpaque(context!).release()  // @free @fix
}
@inline(never) func fire() {
  Unmanaged<Timer>.fromOpaque(context!).takeUnretainedValue().fired += 1  // @use
}

schedule()
fire()
cancel()
fire()
