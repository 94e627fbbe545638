// The release is the last act of its method, and the whole body of an if.
// expect: {"kind":"zombie-message","cause":"not-cleared"}
// edit: if (force) DESTROY(lines);
#import <Foundation/Foundation.h>

@interface Log : NSObject { NSMutableArray *lines; }
@end
@implementation Log
- (void)add:(NSString *)line {
  if (lines == nil) lines = [NSMutableArray new];
  [lines addObject:line];
}
- (void)flush:(BOOL)force {
  printf("%d\n", (int)[lines count]);
  if (force) RELEASE(lines);  // @fix
}
- (void)dealloc {
  RELEASE(lines);
  [super dealloc];
}
@end

int main(void) {
  Log *log = [Log new];
  [log add:@"one"];
  [log flush:YES];
  [log add:@"two"];
  [log release];
  return 0;
}
