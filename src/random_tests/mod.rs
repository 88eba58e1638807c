//! Random programs and questions, judged by enumerating their runs in the reference interpreter.
//!
//! `TRACEBOUND_SOAK` asks for the long run, `TRACEBOUND_CASES` for a number of questions, and
//! `TRACEBOUND_SEED` for other ones. A failure is shrunk, and printed as a program and a task file.

mod engines;
mod equations;
mod expression;
mod oracle;
mod program;
mod question;
mod stages;
mod tape;
mod trial;
mod types;
mod unroll;
