// expect: nothing
// cflags: -fobjc-arc
#import "hand-off.h"

int main(void) {
  @autoreleasepool {
    // On x86-64 the first hand-off may fail, since its function is bound only when it is first called.
    for (int round = 0; round < 3; round++) {
      __attribute__((objc_precise_lifetime)) id photo = AUTORELEASED_PHOTO();
      puts("in use");
    }
    puts("the pool ends");
  }
  return 0;
}
