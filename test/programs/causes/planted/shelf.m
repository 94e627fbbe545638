// A healthy program with a place for each kind of mistake that the benchmark plants.
#import <Foundation/NSArray.h>
#import <Foundation/NSAutoreleasePool.h>
#import <Foundation/NSNotification.h>
#import <Foundation/NSString.h>

@interface Shelf : NSObject { NSMutableArray *books; NSString *label; }
@end
@implementation Shelf
- (id)initWithLabel:(NSString *)text {
  if ((self = [super init])) {
    books = [NSMutableArray new];
    label = [text retain];
    [[NSNotificationCenter defaultCenter] addObserver:self selector:@selector(list:) name:@"List" object:nil];
  }
  return self;
}
- (void)list:(NSNotification *)note {
  printf("%s: %d\n", label ? [label UTF8String] : "", (int)[books count]);
}
- (void)removeLabel {
  [label release];
  label = nil;
}
- (void)neverCalled {
  books = [NSMutableArray new];
}
- (void)dealloc {
  [[NSNotificationCenter defaultCenter] removeObserver:self];
  [books release];
  [label release];
  [super dealloc];
}
@end

static void list(void) {
  @autoreleasepool {
    [[NSNotificationCenter defaultCenter] postNotificationName:@"List" object:nil];
  }
}

int main(void) {
  Shelf *shelf;
  @autoreleasepool {
    shelf = [[Shelf alloc] initWithLabel:[NSMutableString stringWithString:@"Poetry"]];
  }
  list();
  [shelf removeLabel];
  list();
  [shelf release];
  list();
  return 0;
}
