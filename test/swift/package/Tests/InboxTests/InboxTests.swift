import Inbox
import Testing
import XCTest

func recipient(signingOut: Bool) -> String {
  var account: Account? = Account("ada@example.org")
  let message = Message(to: account!)
  if signingOut { account = nil }
  return withExtendedLifetime(account) { message.recipient }
}

final class InboxTests: XCTestCase {
  func testSignedIn() { XCTAssertEqual(recipient(signingOut: false), "ada@example.org") }
  func testSignedOut() { XCTAssertEqual(recipient(signingOut: true), "ada@example.org") }
}

@Test func whileSignedIn() async { #expect(recipient(signingOut: false) == "ada@example.org") }
@Test func afterSigningOut() async { #expect(recipient(signingOut: true) == "ada@example.org") }
