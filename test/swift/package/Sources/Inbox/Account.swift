public final class Account {
  let address: String

  public init(_ address: String) { self.address = address }
}

extension Message {
  public var recipient: String {
    account.address  // @use
  }
}
