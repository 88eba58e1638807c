//! Random programs and questions, judged by enumerating their runs in the reference interpreter.
//!
//! `generate` makes a question, the `oracle` bounds its value, under a scheduler by `expectimax`,
//! and a `trial` holds both. The tests are in `stages` (which `unroll` evaluates), `clauses`, `equations`, `engines` and `ordinary`.
//! `endless` has questions and an oracle of its own.
//!
//! `TRACEBOUND_SOAK` asks for the long run, `TRACEBOUND_CASES` for a number of questions, and
//! `TRACEBOUND_SEED` for other ones. A failure is shrunk, and printed as a program and a task file.

mod clauses;
mod endless;
mod engines;
mod equations;
mod expectimax;
mod generate;
mod oracle;
mod ordinary;
mod stages;
mod trial;
mod unroll;
