// The property says that it does not own, and -dealloc that it does. Either may be the mistake.
// expect: {"kind":"zombie-message","suspect":null}
#import <Foundation/Foundation.h>

@interface Song : NSObject { NSString *title; }
@property(nonatomic, assign) NSString *title;  // @perhaps
@end
@implementation Song
@synthesize title;
- (void)dealloc {
  [title release];  // @perhaps
  [super dealloc];
}
@end

int main(void) {
  Song *song = [Song new];
  @autoreleasepool {
    song.title = [NSMutableString stringWithString:@"Overture"];
  }
  [song release];
  return 0;
}
