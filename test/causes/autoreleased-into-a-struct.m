// The search for holders cannot name a member of a struct, but the late message went through it.
// expect: {"kind":"zombie-message","cause":"not-retained","suspect":null}
// edit: state->names = [NSMutableArray new];
#import <Foundation/Foundation.h>

struct state { int size; NSMutableArray *names; };

int main(void) {
  struct state *state = calloc(1, sizeof *state);
  @autoreleasepool {
    state->names = [[NSMutableArray new] autorelease];  // @fix
  }
  [state->names addObject:@"first"];
  [state->names release];
  free(state);
  return 0;
}
