// Short, literal and long strings, an empty array, and an object that the optimiser puts on the stack.
// expect: nothing
final class Tally { var lengths: [Int] = [] }

@inline(never) func count(_ words: [String], into tally: Tally) {
  let copies = [tally, tally]
  for word in words { copies[word.count % 2].lengths.append([word, word].joined().count) }
}
@inline(never) func measure() -> Int {
  let tally = Tally()
  let letters = "abcdefghijklmnopqrstuvwxyz"
  count((0...20).map { String(letters.prefix($0)) } + [letters, "a literal of more than fifteen letters"], into: tally)
  return tally.lengths.reduce(0, +)
}
print(measure())
