// swift-tools-version:6.0
import PackageDescription

let package = Package(
  name: "Inbox",
  targets: [
    .target(name: "Inbox"),
    .executableTarget(name: "mail", dependencies: ["Inbox"]),
    .testTarget(name: "InboxTests", dependencies: ["Inbox"]),
  ]
)
