// Neither store retains, and no stack says which of them ran.
// expect: {"kind":"zombie-message","cause":"not-retained","suspect":null}
#import <Foundation/Foundation.h>

@interface Cursor : NSObject { id shape; }
@end
@implementation Cursor
- (void)hover:(id)next {
  [shape release];
  shape = next;  // @perhaps
}
- (void)drag:(id)next {
  [shape release];
  shape = next;  // @perhaps
}
- (void)dealloc {
  [shape release];
  [super dealloc];
}
@end

int main(int argc, char **argv) {
  Cursor *cursor = [Cursor new];
  id shape = [NSObject new];
  if (argc > 1) [cursor hover:shape];
  else [cursor drag:shape];
  [shape release];
  [cursor release];
  return 0;
}
