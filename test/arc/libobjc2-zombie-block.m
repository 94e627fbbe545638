// The dead object is itself a block.
// expect: {"kind":"zombie-message","selector":"retain"}
#import <Foundation/Foundation.h>

int main(int count, char **arguments) {
  int (^handler)(void) = ^{ return count; };  // @alloc
  __unsafe_unretained id stale = handler;
  handler = nil;    // @free
  id kept = stale;  // @use
  return kept != nil;
}
