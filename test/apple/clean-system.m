// expect: nothing
// Zones, the environment, children, queues, blocks, exceptions and Core Foundation, all used rightly.
#import <Foundation/Foundation.h>
#import <malloc/malloc.h>
#import <spawn.h>
#import <sys/wait.h>

static void use_zones(void) {
  malloc_zone_t *own = malloc_create_zone(0, 0);
  char *in_own = malloc_zone_malloc(own, 20), *plain = malloc(20);
  printf("%d %d\n", malloc_zone_from_ptr(in_own) == own, malloc_size(plain) >= 20);
  free(realloc(in_own, 4000));
  malloc_zone_free(malloc_zone_from_ptr(plain), plain);
  void *batch[8];
  malloc_zone_batch_free(malloc_default_zone(), batch, malloc_zone_batch_malloc(malloc_default_zone(), 32, batch, 8));
  malloc_destroy_zone(own);
  malloc_zone_pressure_relief(NULL, 0);
}

static void use_children(char *program) {
  extern char **environ;
  int status;
  setenv("STEP", "first", 1);
  setenv("STEP", "the second, which is longer", 1);
  pid_t child = fork();
  if (!child) _exit((int)strlen(strdup(getenv("STEP"))));
  waitpid(child, &status, 0);
  printf("%d\n", WEXITSTATUS(status));
  posix_spawn(&child, program, NULL, NULL, (char *[]){program, "child", NULL}, environ);
  waitpid(child, &status, 0);
  printf("%d\n", WEXITSTATUS(status));
}

static void use_objects(void) {
  NSMutableArray *names = [NSMutableArray array];
  dispatch_queue_t queue = dispatch_queue_create("names", NULL);
  for (int index = 0; index < 2000; index++) {
    CFStringRef name = CFStringCreateWithFormat(NULL, NULL, CFSTR("the name of photo %d"), index);
    dispatch_async(queue, ^{
      [names addObject:(id)name];
      CFRelease(name);
    });
  }
  dispatch_sync(queue, ^{
                });
  dispatch_release(queue);
  @try {
    [names objectAtIndex:names.count];
  } @catch (NSException *exception) {
    printf("%s %lu\n", exception.name.UTF8String, [names componentsJoinedByString:@"/"].length);
  }
}

int main(int count, char **arguments) {
  if (count > 1) return 7;
  use_zones();
  use_children(arguments[0]);
  @autoreleasepool {
    use_objects();
  }
  return 0;
}
