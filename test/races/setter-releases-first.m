// The field points at the dead object until the setter ends. Four threads are in it.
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
  if (next == credential) return;
  [credential release];  // @fix
  credential = [next retain];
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
  pthread_t threads[4];
  for (int i = 0; i < 4; i++) pthread_create(&threads[i], NULL, signIn, client);
  for (int i = 0; i < 4; i++) pthread_join(threads[i], NULL);
}
