public final class Message {
  unowned let account: Account  // @fix

  public init(to account: Account) { self.account = account }
}
