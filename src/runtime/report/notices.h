// `npm run generate` writes this file from src/core/notices.ts.
#pragma once

#define NOTICE_MESSAGE "-[%p %p] was sent to a deallocated %p"
#define NOTICE_USED "Freed memory was used"
#define NOTICE_WRITTEN "Freed memory was written to"
#define NOTICE_FOLLOWED "A pointer read from freed memory was followed"
#define NOTICE_PASSED_TO_FREE "A pointer read from freed memory was given to free"
#define NOTICE_FREED_TWICE "A second free of a %p %p"
#define NOTICE_INVALID_FREE "free was given %x, which malloc never gave out"
#define NOTICE_OVERFLOW "The stack overflowed"
#define NOTICE_CRASH "The program crashed with %p"
