let order = compare
#include tables
let make_t = make_table
let see_t _ = see_table
#include labelled_tables
