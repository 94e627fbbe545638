// The function is given a reference to keep, so its release is innocent. The local is what outlives the object.
// expect: {"kind":"zombie-message","suspect":null}
#import <Foundation/Foundation.h>

__attribute__((noinline)) static void publish(NSMutableArray *queue, NSMutableString *text) {
  [queue addObject:text];
  [text release];
  NSString *first = [queue lastObject];
  [queue removeAllObjects];
  printf("%lu\n", [first length]);
}

int main(void) {
  publish([NSMutableArray new], [NSMutableString new]);
  return 0;
}
