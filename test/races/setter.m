// Nothing makes the race certain, so it is lost at a different moment in each run.
// expect: {"className":"Credential","cause":"race"}
#import <Foundation/Foundation.h>
#include <pthread.h>

@interface Credential : NSObject
@end
@implementation Credential
@end

@interface Client : NSObject { Credential *credential; }
- (void)setCredential:(Credential *)next;
@end
@implementation Client
- (void)setCredential:(Credential *)next {
  Credential *old = credential;
  credential = [next retain];
  [old release];  // @fix
}
@end

static void *signIn(void *client) {
  GSRegisterCurrentThread();
  for (;;) {
    Credential *fresh = [Credential new];
    [(Client *)client setCredential:fresh];
    [fresh release];
  }
}

int main(void) {
  Client *client = [Client new];
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, signIn, client);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
}
