#include String
