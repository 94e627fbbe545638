// Overlapping access is Swift's own check, and no matter of lifetime.
// expect: {"kind":"crash"}
final class Tally { var count = 0 }
@inline(never) func bump(_ value: inout Int, _ other: () -> Int) { value += other() }
let tally = Tally()
bump(&tally.count) { tally.count }  // @use
