//! Solvers: their descriptors, processes and replies. Nothing else starts a process.
