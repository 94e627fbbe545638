// The file counts with GNUstep's macros, so the edit does too.
// expect: {"kind":"zombie-message","cause":"not-retained","suspect":null}
// edit: ASSIGN(title, aTitle);
#import <Foundation/Foundation.h>

// GNUstep defines these only for some compilers.
#ifndef NS_DURING
#define NS_DURING @try {
#define NS_HANDLER } @catch (id exception) {
#define NS_ENDHANDLER }
#endif

@interface Page : NSObject { NSString *title, *author; }
@end
@implementation Page
- (void) setAuthor: (NSString *)anAuthor
{
  ASSIGN(author, anAuthor);
}
- (void) setTitle: (NSString *)aTitle
{
  title = aTitle;  // @fix
}
- (void) print
{
  NS_DURING
    {
      puts([title UTF8String]);
    }
  NS_HANDLER
    {
      DESTROY(title);
    }
  NS_ENDHANDLER
}
- (void) dealloc
{
  RELEASE(author);
  RELEASE(title);
  [super dealloc];
}
@end

int main(void) {
  Page *page = [Page new];
  @autoreleasepool {
    [page setTitle: [NSMutableString stringWithString: @"Contents"]];
  }
  @autoreleasepool {
    [page print];
  }
  RELEASE(page);
  return 0;
}
