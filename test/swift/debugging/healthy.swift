final class Basket {
  var prices = [3, 4]
  func total() -> Int {
    return prices[0] + prices[1]
  }
}

func shop(name: String) -> Int {
  let basket = Basket()
  var sum = 0
  sum += 1  // @first
  sum += basket.total()
  return sum
}

print(shop(name: "corner"))
