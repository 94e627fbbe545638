// expect: {"kind":"zombie-message","className":"Photo","selector":"rating"}
#import <Foundation/Foundation.h>

@interface Photo : NSObject
@property int rating;
@end
@implementation Photo
@end

int main(void) {
  @autoreleasepool {
    Photo *photo = [Photo new];  // @alloc
    NSObject *observer = [[NSObject new] autorelease];
    @autoreleasepool {
      [photo addObserver:observer forKeyPath:@"rating" options:0 context:NULL];
    }
    [photo release];      // @free
    return photo.rating;  // @use
  }
}
