// A static variable keeps what a convenience constructor made.
// expect: {"kind":"zombie-message","cause":"not-retained"}
// edit: names = [[NSMutableArray array] retain];
#import <Foundation/Foundation.h>

__attribute__((noinline)) static NSMutableArray *allNames(void) {
  static NSMutableArray *names;
  if (!names) {
    names = [NSMutableArray array];  // @fix
  }
  return names;
}

int main(void) {
  for (int round = 0; round < 2; round++) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    [allNames() addObject:@"name"];
    [pool drain];
  }
  return 0;
}
