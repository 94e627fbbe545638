// A thread's context is passed unretained, and its object goes before the thread reads it.
// expect: {"kind":"use-after-free","className":"Job","cause":"not-retained"}
import Foundation

final class Job { var name = "resize" }
let go = DispatchSemaphore(value: 0)

@inline(never) func spawn(_ job: Job) -> pthread_t {
  var thread = pthread_t()
  let context = Unmanaged.passUnretained(job).toOpaque()  // @fix
  pthread_create(
    &thread, nil,
    { context in
      go.wait()
      let job = Unmanaged<Job>.fromOpaque(context!).takeUnretainedValue()  // @use
      print(job.name)
      return nil
    }, context)
  return thread
}

var job: Job? = Job()  // @alloc
let thread = spawn(job!)
job = nil  // @free
go.signal()
pthread_join(thread, nil)
