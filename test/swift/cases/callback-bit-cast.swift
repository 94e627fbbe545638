// A context is made and read with unsafeBitCast.
// expect: {"kind":"use-after-free","className":"Parser","cause":"not-retained"}
final class Parser { var depth = 0 }
var userData: UnsafeMutableRawPointer?

@inline(never) func install(_ parser: Parser) {
  userData = unsafeBitCast(parser, to: UnsafeMutableRawPointer.self)  // @fix
}
@inline(never) func onElement(_ data: UnsafeMutableRawPointer) {
  let parser = unsafeBitCast(data, to: Parser.self)  // @use
  parser.depth += 1
}

var parser: Parser? = Parser()  // @alloc
install(parser!)
parser = nil  // @free
onElement(userData!)
