#pragma once

// Notes a program whose blocks do not come from us. One built with a sanitizer is started again without us.
void check_for_other_allocator(void);
