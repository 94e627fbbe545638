// A method without ARC that ends in `return [photo autorelease]`, as an optimised build makes it.
#import <Foundation/Foundation.h>
#import <objc/message.h>

@interface Photo : NSObject
@end
@implementation Photo
- (void)dealloc {
  puts("dealloc");
}
@end

static void *pass_on(void *object, SEL selector) {
  __attribute__((musttail)) return ((void *(*)(void *, SEL))objc_msgSend)(object, selector);
}

#define AUTORELEASED_PHOTO() \
  ((id(*)(void *, SEL))pass_on)((__bridge_retained void *)[Photo new], sel_getUid("autorelease"))
