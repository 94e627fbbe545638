// The unowned reference is in a struct in an array, and its object is generic and weakly referenced too.
// expect: {"kind":"use-after-free","className":"Store<String, Int>","cause":"not-retained"}
protocol Source: AnyObject { var count: Int { get } }
final class Store<Key: Hashable, Value>: Source {
  var values: [Key: Value] = [:]
  var count: Int { values.count }
}
struct Subscription {
  unowned let source: Source  // @fix
}

var store: Store<String, Int>? = Store()  // @alloc
weak var observed = store
let subscriptions = [Subscription(source: store!)]
print(observed?.count ?? -1)
store = nil  // @free
for subscription in subscriptions {
  print(subscription.source.count)  // @use
}
