#pragma once

// Preloading does not reach code that looks malloc or free up in the C library itself, as Python's
// ctypes and libraries opened with RTLD_DEEPBIND do. Such code would give our blocks to the C
// library's free, so the library's own table of symbols is pointed at us.
void redirect_libc_symbols(void);
