// A download's completion handler does not own the screen that asked for it.
final class Downloader {
  private var handlers: [(String) -> Void] = []

  func fetch(then handler: @escaping (String) -> Void) {
    handlers.append(handler)
  }

  func finish() {
    for handler in handlers { handler("sunset.jpg") }
  }
}

final class GalleryScreen {
  var photos: [String] = []

  func load(from downloader: Downloader) {
    downloader.fetch { [unowned self] photo in
      photos.append(photo)
      print("showing \(photos.count) photos")
    }
  }
}

let downloader = Downloader()
var screen: GalleryScreen? = GalleryScreen()
screen?.load(from: downloader)
screen = nil
downloader.finish()
