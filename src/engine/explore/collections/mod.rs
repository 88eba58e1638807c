//! Compact containers for graphs of millions of nodes, all addressed by 32-bit ids.

mod id_table;

pub(super) use crate::base::components::components;
pub(super) use crate::base::rows::Rows;
pub(super) use id_table::{IdTable, mix};
