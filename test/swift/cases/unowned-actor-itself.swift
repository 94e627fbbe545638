// The dead object is an actor.
// expect: {"kind":"use-after-free","className":"Bank","holder":"Teller.bank","cause":"not-retained"}
actor Bank {
  var balance = 0
  func deposit(_ amount: Int) { balance += amount }
}
final class Teller: Sendable {
  unowned let bank: Bank  // @fix
  init(bank: Bank) { self.bank = bank }
  func serve() async {
    await bank.deposit(1)  // @use
  }
}

var bank: Bank? = Bank()  // @alloc
let teller = Teller(bank: bank!)
await teller.serve()
bank = nil  // @free
await withTaskGroup(of: Void.self) { group in
  group.addTask { await teller.serve() }
}
