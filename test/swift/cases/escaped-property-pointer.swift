// A pointer to a property is kept past withUnsafeMutablePointer, and its object dies.
// expect: {"kind":"write-after-free","className":"Meter","cause":"not-retained"}
final class Meter { var level = 0 }
var target: UnsafeMutablePointer<Int>?

@inline(never) func attach(_ meter: Meter) {
  target = withUnsafeMutablePointer(to: &meter.level) { $0 }  // @fix
}

var meter: Meter? = Meter()  // @alloc
attach(meter!)
meter = nil  // @free
target!.pointee = 5  // @use
