// expect: {"kind":"zombie-message","className":"__NSCFString","selector":"release"}
// history: alloc retain release release dealloc
#import <Foundation/Foundation.h>

static void show(CFStringRef title) {
  CFRetain(title);
  printf("%ld\n", CFStringGetLength(title));
  CFRelease(title);
  CFRelease(title);  // @free @suspect
}

int main(void) {
  CFMutableStringRef title = CFStringCreateMutable(NULL, 0);  // @alloc
  show(title);
  CFRelease(title);  // @use
  return 0;
}
