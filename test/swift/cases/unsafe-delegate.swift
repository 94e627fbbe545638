// A delegate of protocol type is unowned(unsafe), and dies with its function.
// expect: {"kind":"use-after-free","className":"Controller","holder":"Socket.delegate","cause":"not-retained"}
protocol SocketDelegate: AnyObject { func received(_ count: Int) }
final class Socket {
  unowned(unsafe) var delegate: SocketDelegate?  // @fix
  func poll() {
    delegate?.received(3)  // @use
  }
}
final class Controller: SocketDelegate {
  var total = 0
  func received(_ count: Int) { total += count }
}
@inline(never) func connect(_ socket: Socket) {
  let controller = Controller()  // @alloc
  socket.delegate = controller
  socket.poll()
}

let socket = Socket()
connect(socket)
socket.poll()
