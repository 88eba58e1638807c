//! From OCaml text to a syntax tree.
