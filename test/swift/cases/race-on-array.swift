// One thread replaces an array while another reads it.
// expect: {"cause":"race"}
import Dispatch

class Log: @unchecked Sendable {
  var lines: [String] = []
  @inline(never) func reset(_ round: Int) {
    lines = [String(round)]  // @fix
  }
  @inline(never) func newest() -> String? {
    lines.last  // @fix
  }
}

let log = Log()
DispatchQueue.concurrentPerform(iterations: 2) { thread in
  for round in 0..<50_000_000 {
    if thread == 0 { log.reset(round) } else { _ = log.newest() }
  }
}
