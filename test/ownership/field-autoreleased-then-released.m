// A field is given an autoreleased object, and -dealloc releases it. The release is right.
// expect: {"kind":"zombie-message","className":"Cache","selector":"release","suspect":null}
#import <Foundation/Foundation.h>

@interface Cache : NSObject
@end
@implementation Cache
@end


@interface Store : NSObject { Cache *cache; }
@end
@implementation Store
- (id)init {
  if ((self = [super init])) cache = [[Cache new] autorelease];  // @alloc @fix
  return self;
}
- (void)dealloc {
  [cache release];  // @use
  [super dealloc];
}
@end

int main(void) {
  NSAutoreleasePool *pool = [NSAutoreleasePool new];
  Store *store = [Store new];
  [pool drain];  // @free
  [store release];
  return 0;
}
