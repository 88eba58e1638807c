//! The library that every program sees, written in OCaml with one file for each module.
//!
//! Each function calls its arguments in the order that OCaml's does, and raises the same exceptions.
//!
//! A top-level name is defined once, and is checked when a program first reaches it. It sees all of
//! its own module and then all of `Stdlib`, whatever their order. An `external` names a primitive.
//! Programs see no name that starts with `_`, and to them a `private` type is abstract.

/// Each module's name and text.
pub(super) const FILES: &[(&str, &str)] = &[
    ("Stdlib", include_str!("stdlib.ml")),
    ("Array", include_str!("array.ml")),
    ("ArrayLabels", include_str!("arrayLabels.ml")),
    ("Bool", include_str!("bool.ml")),
    ("Buffer", include_str!("buffer.ml")),
    ("Bytes", include_str!("bytes.ml")),
    ("BytesLabels", include_str!("bytesLabels.ml")),
    ("Char", include_str!("char.ml")),
    ("Either", include_str!("either.ml")),
    ("Float", include_str!("float.ml")),
    ("Format", include_str!("format.ml")),
    ("Fun", include_str!("fun.ml")),
    ("Hashtbl", include_str!("hashtbl.ml")),
    ("Int", include_str!("int.ml")),
    ("Lazy", include_str!("lazy.ml")),
    ("List", include_str!("list.ml")),
    ("ListLabels", include_str!("listLabels.ml")),
    ("Map", include_str!("map.ml")),
    ("MoreLabels", include_str!("moreLabels.ml")),
    ("Option", include_str!("option.ml")),
    ("Printexc", include_str!("printexc.ml")),
    ("Printf", include_str!("printf.ml")),
    ("Queue", include_str!("queue.ml")),
    ("Random", include_str!("random.ml")),
    ("Result", include_str!("result.ml")),
    ("Seq", include_str!("seq.ml")),
    ("Set", include_str!("set.ml")),
    ("Stack", include_str!("stack.ml")),
    ("StdLabels", include_str!("stdLabels.ml")),
    ("String", include_str!("string.ml")),
    ("StringLabels", include_str!("stringLabels.ml")),
    ("Sys", include_str!("sys.ml")),
    ("Unit", include_str!("unit.ml")),
];
