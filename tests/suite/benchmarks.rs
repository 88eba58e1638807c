//! The tasks with known answers, through `explore` and through the default engine.

use crate::common::{Benchmark, tracebound};

fn assert_explore_solves(kind: &str) {
    let mut tasks = Benchmark::of_kinds(&[kind]);
    tasks.retain(|task| !task.is_solved_with(&["--engine", "explore"]));
    assert!(
        tasks.is_empty(),
        "unsolved: {:#?}",
        Vec::from_iter(tasks.iter().map(|task| &task.path))
    );
}

#[test]
fn explore_solves_every_finite_task() {
    assert_explore_solves("finite");
}

#[test]
fn explore_solves_every_recursive_task() {
    assert_explore_solves("recursive");
}

#[test]
fn the_papers_values_are_exact() {
    for (name, value) in [("coin_flip", "1/7"), ("gr", "6/25"), ("ho_rw", "3/8")] {
        let task = format!("benchmarks/paper/{name}.task.yaml");
        tracebound(&["check", &task, "--json"]).assert_status(0).assert_exactly(value);
    }
}

#[test]
fn auto_goes_on_to_the_solvers_when_explore_cannot_finish() {
    for name in ["asserts/top_up_safe", "asserts/top_up_fee_escapes"] {
        assert!(Benchmark::named(name).is_solved_with(&[]), "{name}");
    }
}
