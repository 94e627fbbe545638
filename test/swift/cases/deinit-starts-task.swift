// deinit starts a task that captures self.
// expect: {"className":"Recorder","cause":"escaped-deinit"}
@MainActor func flush(_ name: String) { print(name) }
final class Recorder: Sendable {
  let name = "take one"
  func stop() { print("stopping", name) }
  deinit {
    stop()
    Task { @MainActor in  // @fix
      flush(self.name)
    }
  }
}

var recorder: Recorder? = Recorder()  // @alloc
recorder = nil  // @free
try await Task.sleep(nanoseconds: 1_000_000)
