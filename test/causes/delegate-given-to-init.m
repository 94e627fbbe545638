// It became the delegate through an initializer, and the setter undoes that.
// expect: {"kind":"zombie-message","cause":"still-registered","suspect":null}
// edit: [socket setDelegate:nil];
#import <Foundation/Foundation.h>

@interface Socket : NSObject { id delegate; }
@end
@implementation Socket
- (id)initWithDelegate:(id)given {
  if ((self = [super init])) delegate = given;
  return self;
}
- (void)setDelegate:(id)given {
  delegate = given;
}
- (void)poll {
  printf("%d\n", [delegate isProxy]);
}
@end

@interface Chat : NSObject { Socket *socket; }
@end
@implementation Chat
- (Socket *)open {
  socket = [[Socket alloc] initWithDelegate:self];
  return socket;
}
- (void)dealloc {  // @fix
  [socket release];
  [super dealloc];
}
@end

int main(void) {
  Chat *chat = [Chat new];
  Socket *socket = [[chat open] retain];
  [chat release];
  [socket poll];
  [socket release];
  return 0;
}
