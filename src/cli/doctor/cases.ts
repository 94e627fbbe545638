// The self-test's programs. A line that ends in `// used` or `// freed` must be in that stack.
import type { FindingKind } from '../../core/finding';

export interface SelfTestCase {
  name: string;
  file: string;
  source: string;
  /** Left out for a healthy program. */
  kind?: FindingKind;
}

export const SELF_TEST_CASES: SelfTestCase[] = [
  {
    name: 'healthy program',
    file: 'healthy.c',
    source: `#include <stdlib.h>
int main(void) {
  for (int size = 1; size < 20; size++) free(realloc(malloc(size), 100 * size));
  return 0;
}`,
  },
  {
    name: 'stale pointer',
    file: 'stale.c',
    kind: 'use-after-free',
    source: `#include <stdlib.h>
struct Node { long value, spare; struct Node *next; };
int main(void) {
  struct Node *node = malloc(sizeof *node);
  node->next = node;
  free(node); // freed
  return (int)node->next->value; // used
}`,
  },
  {
    name: 'double free',
    file: 'twice.c',
    kind: 'double-free',
    source: `#include <stdlib.h>
int main(void) {
  void *block = malloc(32);
  free(block); // freed
  free(block); // used
  return 0;
}`,
  },
  {
    name: 'zombie message',
    file: 'zombie.m',
    kind: 'zombie-message',
    source: `#import <Foundation/NSObject.h>
@interface Photo : NSObject
@end
@implementation Photo
@end
int main(void) {
  Photo *photo = [Photo new];
  [photo release]; // freed
  return (int)[photo hash]; // used
}`,
  },
];
