#include Set.Make
