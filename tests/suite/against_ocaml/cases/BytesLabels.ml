#include Bytes
