// A closure captures self unowned(unsafe).
// expect: {"className":"Ticker","cause":"not-retained"}
var timers: [() -> Void] = []
final class Ticker {
  var ticks = 0
  func start() {
    timers.append { [unowned(unsafe) self] in  // @fix
      ticks += 1  // @use
    }
  }
}

var ticker: Ticker? = Ticker()  // @alloc
ticker?.start()
ticker = nil  // @free
for timer in timers { timer() }
