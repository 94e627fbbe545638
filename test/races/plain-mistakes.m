// Mistakes that involve two threads and a setter, but would be made on one thread too. The argument chooses one.
#import <Foundation/Foundation.h>
#include <pthread.h>
#include <unistd.h>

@interface Token : NSObject
- (void)use;
@end
@implementation Token
- (void)use {}
@end

@interface Box : NSObject { @public Token *owned, *careless, *mixed, *borrowed, *stale; }
@end
@implementation Box
- (Token *)owned { return owned; }
- (void)setOwned:(Token *)next {
  Token *old = owned;
  owned = [next retain];
  [old release];
}
- (void)setCareless:(Token *)next {
  Token *old = careless;
  careless = next;
  [old release];
}
- (void)setMixed:(Token *)next {
  Token *old = mixed;
  mixed = [next retain];
  [old release];
}
- (void)startWith:(Token *)first { mixed = first; }
- (void)clearOwned { [self setOwned:nil]; }
- (void)clearCareless { [self setCareless:nil]; }
- (void)clearMixed { [self setMixed:nil]; }
- (void)close { [stale release]; }
@end

struct message { id receiver; SEL selector; };
static void *deliver(void *given) {
  GSRegisterCurrentThread();
  struct message *message = given;
  [message->receiver performSelector:message->selector];
  return NULL;
}
static void sendOnAnotherThread(id receiver, SEL selector) {
  pthread_t thread;
  pthread_create(&thread, NULL, deliver, &(struct message){receiver, selector});
  pthread_join(thread, NULL);
}

static void extraRelease(Box *a, Box *b, Token *token) {
  [a setOwned:token];
  [b setOwned:token];
  [token release];
  [token release];
  sendOnAnotherThread(a, @selector(clearOwned));
  sendOnAnotherThread(b, @selector(clearOwned));
}

static void setterDoesNotRetain(Box *a, Box *b, Token *token) {
  [a setCareless:token];
  [b setCareless:token];
  sendOnAnotherThread(a, @selector(clearCareless));
  sendOnAnotherThread(b, @selector(clearCareless));
}

static void oneStoreDoesNotRetain(Box *a, Box *b, Token *token) {
  [a setMixed:token];
  [b startWith:token];
  [token release];
  sendOnAnotherThread(a, @selector(clearMixed));
  sendOnAnotherThread(b, @selector(clearMixed));
}

static void notCleared(Box *a, Box *b, Token *token) {
  a->stale = token;
  sendOnAnotherThread(a, @selector(close));
  sendOnAnotherThread(a, @selector(close));
}

static void borrowedByAnotherField(Box *a, Box *b, Token *token) {
  [a setOwned:token];
  [token release];
  b->borrowed = token;
  sendOnAnotherThread(a, @selector(clearOwned));
  [b->borrowed use];
}

static void keptAcrossAJoin(Box *a, Box *b, Token *token) {
  [a setOwned:token];
  [token release];
  Token *kept = [a owned];
  pthread_t thread;
  pthread_create(&thread, NULL, deliver, &(struct message){a, @selector(clearOwned)});
  pthread_join(thread, NULL);
  [kept use];
}

static void keptAcrossAHelperThatJoins(Box *a, Box *b, Token *token) {
  [a setOwned:token];
  [token release];
  Token *kept = [a owned];
  sendOnAnotherThread(a, @selector(clearOwned));
  [kept use];
}

static void releasedByAWorker(Box *a, Box *b, Token *token) {
  [a setOwned:token];
  [token release];
  sendOnAnotherThread(token, @selector(release));
  [a setOwned:nil];
}

static void retainedOnceAndReleasedTwice(Box *a, Box *b, Token *token) {
  [a setOwned:token];
  [token release];
  Token *kept = [[a owned] retain];
  [kept release];
  pthread_t thread;
  pthread_create(&thread, NULL, deliver, &(struct message){a, @selector(clearOwned)});
  while ([a owned]) usleep(1000);
  usleep(100000);
  [kept release];
}

int main(int count, char **arguments) {
  void (*mistakes[])(Box *, Box *, Token *) = {
      extraRelease,           setterDoesNotRetain, oneStoreDoesNotRetain,      notCleared,
      borrowedByAnotherField, keptAcrossAJoin,     keptAcrossAHelperThatJoins, releasedByAWorker,
      retainedOnceAndReleasedTwice};
  mistakes[atoi(arguments[1])]([Box new], [Box new], [Token new]);
}
