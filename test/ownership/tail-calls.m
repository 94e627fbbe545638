// Once optimised, each of these functions ends by jumping to its release, and leaves no frame.
// expect: {"kind":"zombie-message","className":"Tile","selector":"release"}
#import <Foundation/Foundation.h>

@interface Tile : NSObject
@end
@implementation Tile
@end

__attribute__((noinline)) void draw(Tile *tile) {
  [tile retain];
  [tile release];
}

__attribute__((noinline)) void upload(Tile *tile) {
  [tile release];  // @suspect
}

__attribute__((noinline)) Tile *makeTile(void) {
  return [Tile new];
}

int main(void) {
  Tile *tile = makeTile();
  draw(tile);
  upload(tile);
  [tile release];  // @use
  return 0;
}
