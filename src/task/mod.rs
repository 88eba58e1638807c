//! A whole question, as a task file or flags give it.
