// Two threads are involved, but no lock would mend it.
// expect: {"kind":"zombie-message","cause":"not-retained","suspect":null}
#import <Foundation/Foundation.h>
#include <pthread.h>

@interface Queue : NSObject { @public NSMutableArray *jobs; }
@end
@implementation Queue
- (id)init {
  if ((self = [super init])) {
    jobs = [[NSMutableArray new] autorelease];  // @fix
  }
  return self;
}
- (void)dealloc {
  [jobs release];
  [super dealloc];
}
@end

static pthread_barrier_t drained;

static void *work(void *given) {
  Queue *queue = given;
  pthread_barrier_wait(&drained);
  printf("%lu\n", [queue->jobs count]);
  return NULL;
}

int main(void) {
  pthread_t worker;
  Queue *queue;
  pthread_barrier_init(&drained, NULL, 2);
  @autoreleasepool {
    queue = [Queue new];
    pthread_create(&worker, NULL, work, queue);
  }
  pthread_barrier_wait(&drained);
  pthread_join(worker, NULL);
  [queue release];
  return 0;
}
