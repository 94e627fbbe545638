// The synthesized setter makes the store, so the line to edit is the property's.
// expect: {"kind":"zombie-message","cause":"not-retained","holder":"Label.font"}
// edit: @property(nonatomic, retain) id font;
#import <Foundation/Foundation.h>

@interface Label : NSObject { id font; }
@property(nonatomic, assign) id font;  // @fix
@end
@implementation Label
@synthesize font;
- (void)dealloc {
  [super dealloc];
}
@end

int main(void) {
  Label *label = [Label new];
  @autoreleasepool {
    label.font = [[NSObject new] autorelease];
  }
  printf("%d\n", [label.font isProxy]);
  [label release];
  return 0;
}
