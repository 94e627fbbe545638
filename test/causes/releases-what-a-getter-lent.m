// The count adds up, since the list's own retain is never released. Only the source shows whose release it was.
// expect: {"kind":"zombie-message","cause":"extra-release"}
#import <Foundation/Foundation.h>

@interface List : NSObject { id items[4]; int count; }
@end
@implementation List
- (void)add:(id)item {
  [item retain];
  memcpy(&items[count++], &item, sizeof item);
}
- (id)first {
  id item;
  memcpy(&item, items, sizeof item);
  return item;
}
@end

int main(void) {
  List *list = [List new];
  @autoreleasepool {
    [list add:[NSMutableString string]];
  }
  id first = [list first];
  [first release];  // @suspect @fix
  printf("%lu\n", [[list first] length]);
  return 0;
}
