// Other nodes own the same string rightly through the same two fields, and -dealloc is innocent.
// expect: {"kind":"zombie-message","cause":"not-retained","suspect":null}
// edit: label = [name retain];
#import <Foundation/Foundation.h>

@interface Node : NSObject { NSString *name, *label; }
@end
@implementation Node
- (id)initWithName:(NSString *)aName label:(NSString *)aLabel {
  self = [super init];
  name = [aName retain];
  if (aLabel) label = [aLabel retain];
  else label = name;  // @fix
  return self;
}
- (void)dealloc {
  [name release];
  [label release];
  [super dealloc];
}
@end

int main(void) {
  NSString *name = [NSMutableString new];
  Node *plain = [[Node alloc] initWithName:name label:nil];
  for (int i = 0; i < 2; i++) [[[Node alloc] initWithName:name label:name] release];
  [name release];
  [plain release];
  return 0;
}
