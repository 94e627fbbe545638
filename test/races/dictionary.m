// Two threads put their own objects under one key.
// expect: {"className":"Credential","cause":"race"}
#import <Foundation/Foundation.h>
#include <pthread.h>

@interface Credential : NSObject
@end
@implementation Credential
@end

static NSMutableDictionary *cache;
@interface Client : NSObject
- (void)setCredential:(Credential *)next;
@end
@implementation Client
- (void)setCredential:(Credential *)next {
  [cache setObject:next forKey:@"current"];  // @fix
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
  cache = [NSMutableDictionary new];
  [client setCredential:[Credential new]];
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, signIn, client);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
}
