// Healthy: -dealloc has another thread retain and release the object, and waits for that.
#import <Foundation/Foundation.h>
#include <pthread.h>

static void *borrow(void *object) {
  GSRegisterCurrentThread();
  [[(id)object retain] release];
  return NULL;
}

@interface Panel : NSObject { BOOL isEnding; }
@end
@implementation Panel
- (oneway void)release {
  if (isEnding) NSDecrementExtraRefCountWasZero(self);
  else [super release];
}
- (void)dealloc {
  isEnding = YES;
  pthread_t thread;
  pthread_create(&thread, NULL, borrow, self);
  pthread_join(thread, NULL);
  [super dealloc];
}
@end

int main(void) {
  for (int index = 0; index < 50; index++) [[Panel new] release];
  puts("done");
}
