// The Unmanaged calls are right, and the mistake is an unowned reference.
// expect: {"kind":"use-after-free","className":"Request","cause":"not-retained","suspect":null}
final class Request { var status = 0 }
final class Progress {
  unowned let request: Request  // @fix
  init(_ request: Request) { self.request = request }
}
var context: UnsafeMutableRawPointer?
@inline(never) func send() -> Progress {
  let request = Request()  // @alloc
  let progress = Progress(request)
  context = Unmanaged.passRetained(request).toOpaque()
  return progress
}
@inline(never) func complete() {
  let request = Unmanaged<Request>.fromOpaque(context!).takeRetainedValue()
  request.status = 200
}

let progress = send()
complete()  // @free
print(progress.request.status)  // @use
