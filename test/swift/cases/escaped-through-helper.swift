// deinit hands self to a helper that keeps it.
// expect: {"className":"Player","cause":"escaped-deinit"}
final class Registry {
  var retired: [AnyObject] = []
  @inline(never) func retire(_ object: AnyObject) {
    retired.append(object)  // @fix
  }
}
let registry = Registry()

final class Player {
  var name = "one"
  func describe() -> String { name }
  deinit {
    print(describe())
    registry.retire(self)  // @fix
  }
}

var players = [Player()]  // @alloc
players.removeAll()  // @free
