#include Map.Make
