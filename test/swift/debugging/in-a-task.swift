func read(_ numbers: UnsafeMutablePointer<Int>) async -> Int {
  await Task.yield()
  return numbers.advanced(by: 1).pointee  // @use
}

func main() async {
  let numbers = UnsafeMutablePointer<Int>.allocate(capacity: 8)  // @alloc
  numbers.deallocate()  // @free
  print(await read(numbers))
}

await Task.detached { await main() }.value
