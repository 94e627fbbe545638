// A window makes itself the delegate of a loader that outlives it.
// expect: {"kind":"zombie-message","className":"Window","cause":"still-registered"}
// edit: loader.delegate = nil;
#import <Foundation/Foundation.h>

@interface Loader : NSObject { id delegate; }
@property(assign) id delegate;
@end
@implementation Loader
@synthesize delegate;
- (void)finish {
  printf("%d\n", [delegate isProxy]);
}
@end

@interface Window : NSObject { Loader *loader; }
@end
@implementation Window
- (id)initWithLoader:(Loader *)aLoader {
  if ((self = [super init])) {
    loader = [aLoader retain];
    loader.delegate = self;
  }
  return self;
}
- (void)dealloc {  // @fix
  [loader release];
  [super dealloc];
}
@end

int main(void) {
  Loader *loader = [Loader new];
  [[[Window alloc] initWithLoader:loader] release];
  [loader finish];
  [loader release];
  return 0;
}
