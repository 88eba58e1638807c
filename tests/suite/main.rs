//! Tests through the real binary. They are one test program, since each costs a link.

mod bench;
mod benchmarks;
mod common;
