// The compiler writes the setter of a nonatomic property.
// expect: {"className":"Credential","cause":"race"}
#import <Foundation/Foundation.h>
#include <pthread.h>

@interface Credential : NSObject
@end
@implementation Credential
@end

@interface Client : NSObject { Credential *credential; }
@property(nonatomic, retain) Credential *credential;  // @fix
@end
@implementation Client
@synthesize credential;  // @fix
@end

static void *signIn(void *client) {
  GSRegisterCurrentThread();
  for (;;) {
    Credential *fresh = [Credential new];
    ((Client *)client).credential = fresh;  // @fix
    [fresh release];
  }
}

int main(void) {
  Client *client = [Client new];
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, signIn, client);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
}
