// What Apple's malloc, glibc and AddressSanitizer say of bad frees and of damage to freed blocks.
import { scribbleVerdict, type Verdict } from '../../../core/decode/scribble-verdict';
import { addressOf, type MessageRule, phrase, type Sighting } from './message-rule';

const FREED_TWICE: Verdict = { kind: 'double-free', certainty: 'certain', message: 'A block was freed twice' };
const FREED_TWICE_OR_DAMAGED: Verdict = {
  ...FREED_TWICE,
  certainty: 'likely',
  notes: ["The allocator says the same when a write past the end of a block has damaged the next block's header."],
};
const NOT_A_BLOCK: Verdict = {
  kind: 'invalid-free',
  certainty: 'certain',
  message: 'A pointer that is not an allocated block was freed',
};
const WRITTEN_AFTER_FREE: Verdict = {
  kind: 'write-after-free',
  certainty: 'likely',
  message: 'A block was written to after it was freed',
  notes: [
    'The allocator found its own data in a freed block changed. A write past a neighbouring block can do that too.',
  ],
};
const HEADER_DAMAGED: Verdict = {
  kind: 'crash',
  certainty: 'certain',
  message: "The allocator found a block's header damaged",
  notes: ['That is most often a write past the end of a block, and less often a write to a freed one.'],
};
const USED_AFTER_FREE: Verdict = {
  kind: 'use-after-free',
  certainty: 'certain',
  message: 'A block was used after it was freed',
};

/** Apple's malloc puts the address before its complaint, and older versions of glibc put it after. */
function blockAddress({ groups, before, after }: Sighting): string | undefined {
  return (
    groups.address ??
    /object (0x[\da-f]{1,16}):? ?$/i.exec(before)?.[1] ??
    /^(?: \([^)]{1,20}\))?: (0x[\da-f]{1,16})\b/i.exec(after)?.[1]
  );
}

const says = (verdict: Verdict, pattern: RegExp): MessageRule => ({
  pattern: phrase(pattern),
  read: (sighting) => ({ ...verdict, address: addressOf(blockAddress(sighting)) }),
});

/** When the pointer is itself scribble, the mistake is the read that it came from. */
const badFree = (pattern: RegExp): MessageRule => ({
  pattern: phrase(pattern),
  read(sighting) {
    const address = blockAddress(sighting);
    const scribble = address === undefined ? undefined : scribbleVerdict(BigInt(address), sighting.setting);
    if (!scribble) return { ...NOT_A_BLOCK, address: addressOf(address) };
    const source = scribble.kind === 'uninitialized-use' ? 'uninitialized' : 'freed';
    return { ...scribble, message: `A pointer that was read from ${source} memory was freed` };
  },
});

export const HEAP_MESSAGES: MessageRule[] = [
  says(FREED_TWICE, /error for object (?:ADDRESS|\S{1,24}): double free/),
  says(FREED_TWICE, /double free (?:of object|for ptr) ADDRESS/),
  says(FREED_TWICE, /(?:free\(\): |LIBMALLOC: |malloc: )double free detected/),
  says(FREED_TWICE, /pointer (?:ADDRESS )?being freed already on death-row/),
  says(FREED_TWICE, /Sanitizer: attempting double-free on ADDRESS/),
  says(FREED_TWICE_OR_DAMAGED, /double free or corruption(?= \(|: 0x| ?$)/),
  badFree(/pointer (?:ADDRESS )?being (?:freed|realloc'd|reallocated) was not allocated/),
  badFree(/(?:Non-aligned|non-allocated) pointer (?:ADDRESS )?being freed/),
  badFree(/(?:free|realloc|munmap_chunk|mremap_chunk)\(\): invalid pointer(?: ADDRESS)?/),
  badFree(/Attempt to free invalid pointer:? ADDRESS/),
  badFree(/Deallocation of a pointer not malloced: ADDRESS/),
  badFree(/Sanitizer: attempting free on address which was not malloc\(\)-ed: ADDRESS/),
  says(USED_AFTER_FREE, /Sanitizer: heap-use-after-free on address ADDRESS/),
  says(USED_AFTER_FREE, /(?:Thread \d{1,6}:|stop reason =) Use of deallocated memory/),
  says(WRITTEN_AFTER_FREE, /incorrect checksum for freed object(?: ADDRESS)?/),
  says(WRITTEN_AFTER_FREE, /Heap corruption detected, free list (?:canary )?is damaged(?: (?:at|for) ADDRESS)?/),
  says(WRITTEN_AFTER_FREE, /Corruption (?:of free object|of tiny freelist|detected in block) ADDRESS/),
  says(WRITTEN_AFTER_FREE, /LIBMALLOC: memory corruption of free block|Invalid pointer dequeued from free list/),
  says(WRITTEN_AFTER_FREE, /\(\): unaligned (?:tcache |fastbin )?chunk detected/),
  says(
    WRITTEN_AFTER_FREE,
    /corrupted double-linked list|\(\): \w{1,10} double linked list corrupted|\(\): corrupted unsorted chunks/,
  ),
  says(HEADER_DAMAGED, /corrupted size vs\. prev_size|malloc\(\): (?:corrupted top size|memory corruption)/),
  says(HEADER_DAMAGED, /(?:free|malloc|realloc|malloc_consolidate)\(\): invalid (?:next |old |chunk )?size/),
];
