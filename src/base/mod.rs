//! What several stages share.
//!
//! - Questions and numbers: [`query`], [`value`], [`formula`], [`number`] and [`rounding`].
//! - Evaluation past linear arithmetic: [`builtin`], [`real`] and [`undecided`].
//! - Text coming in: [`mod@file`], [`source`], [`scanner`] and [`yaml`].
//! - Messages going out: [`diagnostic`] and [`render`].
//! - Large graphs: [`rows`] and [`components`].
//! - Resources: [`limits`], [`budget`], [`meter`], [`incidents`], [`memory`] and [`thread`].

pub(crate) mod budget;
pub(crate) mod builtin;
pub(crate) mod components;
pub(crate) mod diagnostic;
pub(crate) mod file;
pub(crate) mod formula;
#[cfg(test)]
pub(crate) mod fuzz;
pub(crate) mod incidents;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod meter;
pub(crate) mod number;
pub(crate) mod objective;
pub(crate) mod query;
pub(crate) mod real;
pub(crate) mod render;
pub(crate) mod rounding;
pub(crate) mod rows;
pub(crate) mod scanner;
pub(crate) mod source;
pub(crate) mod thread;
pub(crate) mod undecided;
pub(crate) mod value;
pub(crate) mod yaml;
