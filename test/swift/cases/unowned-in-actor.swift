// An actor reads an unowned reference three async calls deep.
// expect: {"kind":"use-after-free","className":"Session","holder":"Poller.session","cause":"not-retained"}
final class Session: Sendable { let token = "t" }
actor Poller {
  unowned let session: Session  // @fix
  init(_ session: Session) { self.session = session }
  func poll() async -> String {
    await Task.yield()
    return session.token
  }
}
@inline(never) func refresh(_ poller: Poller) async -> String {
  await poller.poll() + "!"
}
@inline(never) func makePoller() async -> Poller {
  await Task.yield()
  return Poller(Session())  // @alloc
}

let poller = await makePoller()
print(await refresh(poller))  // @use
