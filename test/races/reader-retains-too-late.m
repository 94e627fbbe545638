// The writer lets go when the reader's retain is recorded but not yet counted. -retain holds that moment open.
// expect: {"className":"Credential","cause":"race"}
#import <Foundation/Foundation.h>
#include <pthread.h>

static pthread_barrier_t step;

@interface Credential : NSObject
- (void)sign;
@end
@implementation Credential
- (void)sign {}
- (id)retain {
  [super retain];
  ((long *)self)[-1]--;  // Where GNUstep keeps the count.
  pthread_barrier_wait(&step);
  pthread_barrier_wait(&step);
  return self;
}
@end

static Credential *credential;

static void *signOut(void *unused) {
  GSRegisterCurrentThread();
  pthread_barrier_wait(&step);
  Credential *old = credential;
  credential = nil;
  [old release];  // @fix
  pthread_barrier_wait(&step);
  return unused;
}

int main(void) {
  credential = [Credential new];
  pthread_barrier_init(&step, NULL, 2);
  pthread_t writer;
  pthread_create(&writer, NULL, signOut, NULL);
  Credential *current = [credential retain];
  [current sign];
}
