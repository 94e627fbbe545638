// The property would have copied it, so the edit uses the property.
// expect: {"kind":"zombie-message","cause":"not-retained","suspect":null}
// edit: self.error = [NSString stringWithFormat:@"Bad token on line %d", line];
#import <Foundation/Foundation.h>

@interface Reader : NSObject { NSString *error; }
@property(copy) NSString *error;
@end
@implementation Reader
@synthesize error;
- (void)failAt:(int)line {
  error = [NSString stringWithFormat:@"Bad token on line %d", line];  // @fix
}
- (void)dealloc {
  self.error = nil;
  [super dealloc];
}
@end

int main(int argc, char **argv) {
  Reader *reader = [Reader new];
  @autoreleasepool {
    [reader failAt:argc];
  }
  @autoreleasepool {
    puts([reader.error UTF8String]);
  }
  [reader release];
  return 0;
}
