// expect: {"kind":"zombie-message","className":"Photo","selector":"hash","suspect":null}
// cflags: -fobjc-arc
// history: alloc autorelease retain release release dealloc
#import "hand-off.h"

int main(void) {
  @autoreleasepool {
    __unsafe_unretained id stale;
    for (int round = 0; round < 2; round++) {
      id photo = AUTORELEASED_PHOTO();  // @alloc
      stale = photo;
    }
    return (int)[stale hash];  // @use
  }
}
