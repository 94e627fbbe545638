// The unowned reference is in a generic property wrapper.
// expect: {"kind":"use-after-free","className":"Router","cause":"not-retained"}
@propertyWrapper struct Unowned<Value: AnyObject> {
  private unowned let object: Value  // @fix
  init(wrappedValue: Value) { object = wrappedValue }
  var wrappedValue: Value { object }
}
final class Router { func go() { print("going") } }
struct Presenter {
  @Unowned var router: Router
}

var router: Router? = Router()  // @alloc
let presenter = Presenter(router: router!)
router = nil  // @free
presenter.router.go()  // @use
