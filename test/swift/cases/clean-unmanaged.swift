// Unmanaged used rightly, self used in deinit, a failing init, and weak references read by several threads.
// expect: nothing
import Foundation

final class Job: @unchecked Sendable {
  var runs = 0
  init?(valid: Bool) { if !valid { return nil } }
  deinit { [self].forEach { $0.runs += 1 } }
}
final class Slot: @unchecked Sendable { weak var job: Job? }

let context = Unmanaged.passRetained(Job(valid: true)!).toOpaque()
for _ in 0..<3 { Unmanaged<Job>.fromOpaque(context).takeUnretainedValue().runs += 1 }
print(Unmanaged<Job>.fromOpaque(context).takeRetainedValue().runs, Job(valid: false) == nil)

for _ in 0..<2000 {
  let slot = Slot()
  let owners = (0..<2).map { _ in UnsafeMutablePointer<Job?>.allocate(capacity: 1) }
  slot.job = { job in
    owners.forEach { $0.initialize(to: job) }
    return job
  }(Job(valid: true))
  DispatchQueue.concurrentPerform(iterations: 4) { index in
    if index < 2 { owners[index].pointee = nil } else { for _ in 0..<20 { _ = slot.job?.runs } }
  }
  precondition(slot.job == nil)
  owners.forEach { $0.deallocate() }
}
