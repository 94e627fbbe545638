// The class has no -dealloc to remove it in, so the edit writes one.
// expect: {"kind":"zombie-message","className":"Clock","cause":"still-registered"}
// edit: [[NSNotificationCenter defaultCenter] removeObserver:self];
#import <Foundation/Foundation.h>

@interface Clock : NSObject
@end
@implementation Clock
- (void)start {
  [[NSNotificationCenter defaultCenter] addObserver:self  // @fix
                                           selector:@selector(tick:)
                                               name:@"Tick"
                                             object:nil];
}
- (void)tick:(NSNotification *)note { puts("tick"); }
@end

int main(void) {
  @autoreleasepool {
    Clock *clock = [Clock new];
    [clock start];
    [clock release];
    [[NSNotificationCenter defaultCenter] postNotificationName:@"Tick" object:nil];
  }
  return 0;
}
