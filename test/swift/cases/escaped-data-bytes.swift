// The bytes of a Data are kept past withUnsafeBytes.
// expect: {"kind":"use-after-free","holder":"Packet.bytes","cause":"not-retained"}
import Foundation

final class Packet {
  var bytes: UnsafePointer<UInt8>?
  func wrap(_ data: Data) {
    data.withUnsafeBytes { (raw: UnsafeRawBufferPointer) in  // @fix
      self.bytes = raw.baseAddress?.assumingMemoryBound(to: UInt8.self)  // @fix
    }
  }
}

let packet = Packet()
var data: Data? = Data(repeating: 1, count: 300)  // @alloc
packet.wrap(data!)
data = nil  // @free
print(packet.bytes![4])  // @use
