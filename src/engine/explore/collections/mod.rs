//! Compact containers for graphs of millions of nodes, all addressed by 32-bit ids.

mod components;
mod id_table;
mod rows;

pub(super) use components::components;
pub(super) use id_table::{IdTable, mix};
pub(super) use rows::Rows;
