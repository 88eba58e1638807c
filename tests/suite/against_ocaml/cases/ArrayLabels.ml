#include Array
