// expect: {"kind":"zombie-message","className":"Photo","selector":"hash"}
// history: alloc retain release release dealloc
#import <Foundation/Foundation.h>
#import <objc/runtime.h>

@interface Photo : NSObject
@end
@implementation Photo
@end

int main(void) {
  Photo *photo = class_createInstance([Photo class], 0);  // @alloc
  [[photo retain] release];
  [photo release];           // @free
  return (int)[photo hash];  // @use
}
