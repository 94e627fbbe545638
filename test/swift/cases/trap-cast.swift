// A failed cast names two addresses, and neither is a dead object.
// expect: {"kind":"crash"}
final class Cat {}
let values: [Any] = [1, Cat()]
let number = values[CommandLine.arguments.count] as! Int  // @use
print(number)
