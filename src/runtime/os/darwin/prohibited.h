// Read before any other header. tvOS and watchOS have sigaltstack and Mach's calls, but mark them as not for the App
// Store, which a build with the runtime never goes to.
#pragma once

#include <Availability.h>

// NOLINTBEGIN(bugprone-reserved-identifier)
#undef __TVOS_PROHIBITED
#undef __WATCHOS_PROHIBITED
#define __TVOS_PROHIBITED
#define __WATCHOS_PROHIBITED
// NOLINTEND(bugprone-reserved-identifier)
