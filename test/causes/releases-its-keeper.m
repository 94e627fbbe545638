// The book keeps its page, so a page that retained its book would make a cycle. The store is innocent.
// expect: {"kind":"zombie-message","className":"Book","cause":"extra-release"}
#import <Foundation/Foundation.h>

@interface Page : NSObject { id book; }
@end
@implementation Page
- (id)initInBook:(id)aBook {
  if ((self = [super init])) book = aBook;
  return self;
}
- (void)dealloc {
  [book release];  // @suspect @fix
  [super dealloc];
}
@end

@interface Book : NSObject { NSMutableArray *pages; }
@end
@implementation Book
- (void)turn {
  if (!pages) pages = [NSMutableArray new];
  [pages removeAllObjects];
  Page *page = [[Page alloc] initInBook:self];
  [pages addObject:page];
  [page release];
}
- (void)close {
  [pages removeLastObject];
}
@end

int main(void) {
  Book *book = [Book new];
  [book turn];
  [book close];
  [book turn];
  return 0;
}
