// The function gives up its one reference twice, and needs it between the two.
// expect: {"kind":"zombie-message","cause":"extra-release"}
#import <Foundation/Foundation.h>

int main(void) {
  NSMutableArray *rows = [NSMutableArray new];
  NSMutableString *row = [NSMutableString new];
  [row release];  // @suspect @fix
  [row appendString:@"total"];
  [rows addObject:row];
  [row release];
  [rows release];
  return 0;
}
