//! Proved bounds on the event traces of probabilistic and nondeterministic OCaml programs.
#![allow(dead_code)]

mod base;
mod bench;
mod calculus;
mod certificate;
mod cli;
mod cps;
mod engine;
mod horn;
mod interpreter;
mod logic;
mod product;
mod solver;
mod spec;
mod syntax;
mod task;
mod types;
