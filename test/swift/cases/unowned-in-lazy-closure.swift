// A lazy property's closure captures self unowned, and a copy of the closure outlives the object.
// expect: {"kind":"use-after-free","className":"Element","cause":"not-retained"}
class Element {
  let name: String
  lazy var asHTML: () -> String = {
    [unowned self] in  // @fix
    return "<\(self.name) />"  // @use
  }
  init(name: String) { self.name = name }
}

var element: Element? = Element(name: "p")  // @alloc
let render = element!.asHTML
element = nil  // @free
print(render())
