//! Which engines run, and what they settle together.

use std::time::Duration;

use tracebound::{Answer, Options, Query, Task, Verdict, check};

fn solver_only(task: &Task) -> Answer {
    let options = Options::default().solver("spacer").solver_only(true);
    check(task, &options.timeout(Duration::from_secs(300))).unwrap()
}

fn asserts(program: &str) -> Task {
    Task::from_source(program).query(Query::Asserts)
}

#[test]
fn a_solver_alone_proves_and_its_unsat_leads_to_a_run() {
    let safe = "let rec count n = assert (n <> -7); if choose () then count (n + 1)
                let main () = count 0";
    assert_eq!(solver_only(&asserts(safe)).verdict(), Some(Verdict::Holds));
    let answer = solver_only(&asserts("let main n = assert (n <> 12345)"));
    assert_eq!(answer.verdict(), Some(Verdict::Fails));
    assert!(answer.witness().is_some());
}

#[test]
fn a_solver_alone_is_asked_whether_any_run_exists() {
    let task = Task::from_source(include_str!("../../docs/examples/fees.ml"));
    assert_eq!(solver_only(&task.ltlf("F cheap").assume("n >= 0")).upper(), "0");
}

#[test]
fn a_solver_alone_bounds_nothing_without_a_claim() {
    let task = Task::from_source("let main () = reward 2.").query(Query::MaxReward);
    let answer = solver_only(&task);
    assert_eq!([answer.lower(), answer.upper()], ["0", "inf"]);
}

#[test]
fn a_claim_holds_if_the_bound_found_without_it_is_within_it() {
    let program =
        "let rec main n = if n > 0 then (reward (if choose () then 3. else 1.); main (n - 1))";
    let task = Task::from_source(program).query(Query::MaxReward).assume("n >= 0");
    let options = Options::default().timeout(Duration::from_secs(300));
    for claim in ["3*n", "n*n*n*n*n + 2*n"] {
        let answer = check(&task.clone().at_most(claim), &options).unwrap();
        assert_eq!(answer.verdict(), Some(Verdict::Holds), "{claim}");
    }
}
