import Inbox

var account: Account? = Account("ada@example.org")
let message = Message(to: account!)
if CommandLine.arguments.contains("sign-out") { account = nil }
print(message.recipient)
