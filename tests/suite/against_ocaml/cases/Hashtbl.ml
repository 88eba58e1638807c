let order = compare
#include tables
let make_hashtbl = make_table
let see_hashtbl _ = see_table
#include plain_tables
