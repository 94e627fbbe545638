// Core Foundation makes, counts and ends its objects itself, with none of NSObject's methods.
#pragma once

// Hooks the classes that Core Foundation's objects have, if it is there and that has not been done.
void hook_bridged_classes(void);
// Starts the history of one of their objects, if this is the first that is seen of it.
void meet_bridged_object(void *object);
