// Streams, task locals, cancellation, continuations, key paths, existentials and a ManagedBuffer.
// expect: nothing
import Foundation

enum Context { @TaskLocal static var depth = 0 }
actor Box {
  var lines: [String] = []
  func add(_ line: String) { lines.append(line) }
}
indirect enum Tree { case leaf(Int), node(Tree, Tree) }
final class Person: NSObject { var name = "Ada"; weak var friend: Person? }
struct Failure: Error { let person: Int }
func sum(_ tree: Tree) -> Int {
  switch tree {
  case .leaf(let value): value
  case .node(let left, let right): sum(left) + sum(right)
  }
}

let box = Box()
let stream = AsyncStream<Int> { continuation in
  DispatchQueue.global().async {
    for each in 0..<2000 { continuation.yield(each) }
    continuation.finish()
  }
}
var total = 0
for await each in stream { total += each }
try? await withThrowingTaskGroup(of: Int.self) { [box] group in
  for each in 0..<500 {
    group.addTask {
      try await Context.$depth.withValue(each) {
        await box.add("task number \(each) of five hundred")
        async let inner = withCheckedContinuation { next in DispatchQueue.global().async { next.resume(returning: each) } }
        if await inner == 499 { throw Failure(person: each) }
        return Context.depth
      }
    }
  }
  for try await _ in group {}
}
let sleeper = Task { try await Task.sleep(nanoseconds: 9_000_000_000) }
sleeper.cancel()
let buffer = ManagedBuffer<Int, Int>.create(minimumCapacity: 9) { _ in 0 }
buffer.withUnsafeMutablePointerToElements { $0.initialize(repeating: 1, count: buffer.capacity) }
let people = [Person(), Person()]
people[0].friend = people[1]
print(total, await box.lines.count, people.map(\.friend?.name), sum(.node(.leaf(1), .leaf(2))))
print(Mirror(reflecting: people[0]).children.count, try #/(\d+)/#.firstMatch(in: "a12")?.1 ?? "")
