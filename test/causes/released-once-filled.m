// To clear the field would only lose what was just added, so the release has to go.
// expect: {"kind":"zombie-message","cause":"extra-release"}
#import <Foundation/Foundation.h>

@interface Log : NSObject { NSMutableArray *lines; }
@end
@implementation Log
- (void)start {
  lines = [NSMutableArray new];
}
- (void)write:(NSString *)line {
  [lines addObject:line];
  [lines release];  // @suspect @fix
}
- (void)dealloc {
  [lines release];
  [super dealloc];
}
@end

int main(void) {
  Log *log = [Log new];
  [log start];
  [log write:@"one"];
  [log write:@"two"];
  [log release];
  return 0;
}
