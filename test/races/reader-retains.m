// One thread reads a field and retains what it read, while another replaces it.
// expect: {"className":"Credential","cause":"race"}
#import <Foundation/Foundation.h>
#include <pthread.h>

@interface Credential : NSObject
- (void)sign;
@end
@implementation Credential
- (void)sign {}
@end

@interface Client : NSObject { Credential *credential; }
- (Credential *)credential;
- (void)setCredential:(Credential *)next;
@end
@implementation Client
- (Credential *)credential { return credential; }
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
  pthread_t writer;
  pthread_create(&writer, NULL, signIn, client);
  for (;;) {
    Credential *current = [[client credential] retain];
    [current sign];
    [current release];
  }
}
