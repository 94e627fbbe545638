// expect: {"kind":"zombie-message","selector":"length"}
#import <Foundation/Foundation.h>

int main(void) {
  CFMutableDataRef data = CFDataCreateMutable(NULL, 0);  // @alloc
  CFRelease(data);                                       // @free
  return (int)[(NSData *)data length];                   // @use
}
