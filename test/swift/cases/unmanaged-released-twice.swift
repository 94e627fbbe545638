// Both ways of ending a request release its one retained reference.
// expect: {"kind":"use-after-free","className":"Request","cause":"extra-release"}
class Operation { var isDone = false }
final class Request: Operation {
  var handle: Unmanaged<Operation>?
  func begin() { handle = .passRetained(self) }
  func end() {
    isDone = true
    handle?.release()  // @suspect @fix
  }
}
final class Client { var current: Request? }

let client = Client()
client.current = Request()  // @alloc
client.current?.begin()
client.current?.end()
client.current?.end()
print(client.current!.isDone)  // @use
