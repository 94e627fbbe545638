// A child tells its unowned parent that it is leaving, while the parent is being destroyed.
// expect: {"kind":"use-after-free","className":"Document","holder":"Page.document","cause":"not-retained"}
final class Document {
  var pages: [Page] = []
  var closed = 0
}
final class Page {
  private(set) unowned var document: Document  // @fix
  init(in document: Document) { self.document = document }
  deinit {
    document.closed += 1  // @use
  }
}
final class Bookmark {
  unowned let document: Document
  init(_ document: Document) { self.document = document }
}

var document: Document? = Document()  // @alloc
document!.pages.append(Page(in: document!))
let bookmark = Bookmark(document!)
document = nil  // @free
