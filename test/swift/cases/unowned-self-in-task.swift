// A task captures self unowned and reads it after a suspension.
// expect: {"kind":"use-after-free","className":"SearchModel","cause":"not-retained"}
@MainActor final class SearchModel {
  var results: [String] = []
  func search() -> Task<Void, Never> {
    Task { [unowned self] in  // @fix
      try? await Task.sleep(nanoseconds: 1_000_000)
      results = ["found"]  // @use
    }
  }
}

var model: SearchModel? = SearchModel()  // @alloc
let task = model!.search()
model = nil  // @free
await task.value
