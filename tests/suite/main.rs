//! Tests through the real binary. They are one test program, since each costs a link.

mod against_ocaml;
mod architecture;
mod bench;
mod benchmarks;
mod best_runs;
mod certificates;
mod chc_comp;
mod command_line;
mod common;
mod explore;
mod explore_reports;
mod horn;
mod library;
mod limits;
mod manual;
mod messages;
mod ordinary_ocaml;
mod portfolio;
mod projects;
mod reported_faults;
mod saved_files;
mod solvers;
mod sums;
mod translation;
mod who_decided;
