// The field only points into the stack, and no method but this one releases it. Its store is innocent.
// expect: {"kind":"zombie-message","cause":"extra-release"}
#import <Foundation/Foundation.h>

@interface Builder : NSObject { NSMutableArray *stack, *top; }
@end
@implementation Builder
- (void)open {
  if (!stack) stack = [NSMutableArray new];
  top = [NSMutableArray array];
  [stack addObject:top];
  [top release];  // @suspect @fix
  puts("opened");
}
- (void)dealloc {
  [stack release];
  [super dealloc];
}
@end

int main(void) {
  Builder *builder = [Builder new];
  @autoreleasepool {
    [builder open];
  }
  [builder release];
  return 0;
}
