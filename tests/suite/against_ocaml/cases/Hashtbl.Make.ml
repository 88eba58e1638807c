let order = Key.compare
#include tables
let make_t make = make_table make_key make
let see_t = see_table
#include plain_tables
