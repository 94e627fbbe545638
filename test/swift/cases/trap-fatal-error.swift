// fatalError's own message is shown.
// expect: {"kind":"crash","message":"Fatal error: no such account: 7"}
func account(_ id: Int) async -> String {
  await Task.yield()
  fatalError("no such account: \(id)")  // @use
}
print(await account(7))
