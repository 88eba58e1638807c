//! Models of Horn clauses, and strategies.

use super::{at, earning, facts, finite, formula, input, question};
use crate::base::budget::ample_budget;
use crate::base::formula::Formula;
use crate::base::number::Extended;
use crate::base::query::Query::{Asserts, Exists, MaxReward};
use crate::base::thread::on_deep_stack;
use crate::base::value::Value;
use crate::horn::clause::{Model, Predicate};
use crate::horn::relational::PRECISIONS;
use crate::kernel::certificate::Script;
use crate::kernel::horn::{Clauses, Goal, Invariant};
use crate::kernel::strategy::{Obligations, Ray, Strategy, with_limit};
use crate::kernel::{Decider, Fact, Question, Side};
use crate::logic::term::{Sort, Term};
use crate::solver::SolverError;
use crate::task::Task;

fn solver() -> Decider {
    Decider::Solver("mine".to_owned())
}

fn clauses(goal: &Goal) -> Clauses {
    on_deep_stack(|| goal.encode(PRECISIONS[0].1, &ample_budget())).unwrap()
}

/// For a program without recursion, whose clauses need no more than `true`.
fn invariant(goal: &Goal) -> Invariant {
    let clauses = clauses(goal);
    let model = clauses.system().predicates.iter().map(|_| Term::TRUE).collect();
    clauses.confirm(model, solver(), &ample_budget()).unwrap()
}

fn up_to_five() -> Task {
    earning(MaxReward, "n >= 0 && n <= 5")
}

#[test]
fn a_model_has_to_define_each_predicate_and_meet_each_clause() {
    let program = "let rec go x = if choose () then go (x + 1) else assert (x >= 0)
        let main () = go 0";
    let question = question(Task::from_source(program).query(Asserts));
    let clauses = clauses(&Goal::new(&question, formula("0")));
    let confirm = |body: &dyn Fn(&Predicate) -> Term| {
        let model = clauses.system().predicates.iter().map(body).collect();
        clauses.confirm(model, solver(), &ample_budget())
    };
    let from =
        |least: i32| move |it: &Predicate| it.parameters[0].term().at_least(Term::int(least));
    let fault = |result: Result<Invariant, SolverError>| result.unwrap_err().to_string();

    let proved = confirm(&from(0)).unwrap().bound(&question);
    assert_eq!(proved.facts(), [Fact::AtMost(finite(0)), Fact::Claim(Side::AtMost)]);
    assert_eq!(*proved.decider(), solver());
    assert!(matches!(proved.certificate(Side::AtMost), Some(Script::Text(_))));
    for least in [-1, 1] {
        assert!(fault(confirm(&from(least))).starts_with("breaks the clause"), "{least}");
    }
    let stray = |it: &Predicate| from(0)(it).and(Term::variable("stray", Sort::Bool));
    for result in [confirm(&stray), clauses.confirm(Model::new(), solver(), &ample_budget())] {
        assert_eq!(fault(result), "does not define each predicate");
    }
}

#[test]
fn a_solver_gets_no_credit_where_no_model_is_needed() {
    let question = question(up_to_five());
    let proved = invariant(&Goal::new(&question, formula("5"))).bound(&question);
    assert_eq!(*proved.decider(), Decider::Symbolic);
}

#[test]
fn an_invariant_proves_only_its_own_goal() {
    let [wide, narrow] =
        [up_to_five(), earning(MaxReward, "n = 1")].map(|it| question(it.at_most("1")));
    assert_eq!(
        facts(invariant(&Goal::new(&wide, formula("5"))).bound(&wide)),
        [Fact::AtMost(finite(5))]
    );
    let narrow = invariant(&Goal::new(&narrow, formula("1")));
    assert_eq!(facts(narrow.bound(&wide)), []);
    assert_eq!(facts(narrow.formula(&wide, "1".to_owned())), []);
    let at_one = invariant(&Goal::at_input(&wide, input(1), 1.into()));
    assert_eq!(facts(at_one.bound(&wide)), [at(1, finite(0), finite(1))]);
    let variant = Goal::obligation("ends", wide.product.clone(), wide.assume.clone(), formula("5"));
    assert_eq!(facts(invariant(&variant).bound(&wide)), []);
}

#[test]
fn a_formula_has_to_lie_within_its_ceiling_and_the_claim() {
    let unclaimed = question(up_to_five());
    let invariant = invariant(&Goal::new(&unclaimed, formula("n")));
    let ceiling =
        |it: i32| facts(invariant.ceiling(&unclaimed, it.into(), &ample_budget()).unwrap());
    assert_eq!([ceiling(5), ceiling(4)], [vec![Fact::AtMost(finite(5))], vec![]]);
    let proves = |claim: &str| {
        invariant.claim(&question(up_to_five().at_most(claim)), &ample_budget()).unwrap().is_some()
    };
    assert!(proves("2*n"));
    assert!(!proves("2*n - 1"));
    assert!(!proves("n + abs(1/n)"));
}

fn obligations(question: &Question, assume: &Formula, bound: &str) -> Option<Obligations> {
    let (assume, bound) = (assume.clone(), formula(bound));
    Obligations::new(&question.product, assume, bound, Vec::new(), &ample_budget()).unwrap()
}

fn invariants(obligations: &Obligations) -> Vec<Invariant> {
    obligations.goals().iter().map(|(_, goal)| invariant(goal)).collect()
}

fn strategy(question: &Question, bound: &str) -> Strategy {
    let obligations = obligations(question, &question.assume, bound).unwrap();
    let invariants = invariants(&obligations);
    obligations.discharged(&invariants).unwrap()
}

#[test]
fn a_strategy_needs_a_bound_that_a_run_can_have() {
    let is_possible = |query, bound| {
        let question = question(earning(query, "n >= 0"));
        obligations(&question, &question.assume, bound).is_some()
    };
    assert!(is_possible(Exists, "1") && is_possible(MaxReward, "2"));
    assert!(!is_possible(Exists, "2"));
    assert!(!is_possible(MaxReward, "1/n"));
}

#[test]
fn a_strategy_needs_an_invariant_for_each_of_its_own_obligations() {
    let question = question(up_to_five());
    let new = |bound| obligations(&question, &question.assume, bound).unwrap();
    assert!(new("n + 1").discharged(&invariants(&new("n"))).is_none());
    let own = new("n");
    let fewer = invariants(&own).split_off(1);
    assert!(!fewer.is_empty() && own.discharged(&fewer).is_none());
}

#[test]
fn a_strategy_proves_only_what_its_bound_reaches() {
    let unclaimed = question(up_to_five());
    let reaching = strategy(&unclaimed, "n");
    let proves = |task: Task| reaching.claim(&question(task), &ample_budget()).unwrap().is_some();
    assert!(proves(up_to_five().at_least("n")) && proves(up_to_five().at_least("n - 1")));
    assert!(!proves(up_to_five().at_least("2*n")));
    assert!(!proves(up_to_five().at_least("n - abs(1/n)")));
    assert!(!proves(earning(MaxReward, "n <= 5").at_least("n")));
    let is_tight = |upper| {
        let upper = invariant(&Goal::new(&unclaimed, formula(upper)));
        reaching.tight(&unclaimed, &upper, "n".to_owned()).is_some()
    };
    assert!(is_tight("n") && !is_tight("n + 1"));
}

#[test]
fn a_bound_has_to_grow_along_a_ray_of_admitted_inputs() {
    let ray = Ray { origin: input(1), only: None };
    let endless = question(earning(MaxReward, "n >= 0"));
    let unbounded = |strategy: Strategy, question: &Question| {
        facts(strategy.unbounded(question, &ray, &ample_budget()).unwrap())
    };
    assert_eq!(unbounded(strategy(&endless, "n"), &endless), [Fact::Unbounded]);
    assert_eq!(unbounded(strategy(&endless, "min(n, 9)"), &endless), []);
    let bounded = question(up_to_five());
    assert_eq!(unbounded(strategy(&bounded, "n"), &bounded), []);
    assert_eq!(unbounded(strategy(&endless, "n"), &bounded), []);
}

#[test]
fn a_value_is_infinite_only_where_the_inputs_were_pinned() {
    // As if `any_int` had been decided by the limit, in a program whose one input is `n`.
    let asked = question(earning(MaxReward, "n >= 0"));
    let program = "let main (n : int) limit = reward (float limit)";
    let task = Task::from_source(program).query(MaxReward).at_least("limit");
    let Question { product, at_least, .. } = question(task);
    let assume = with_limit(&asked.assume, &input(3), 1);
    let obligations =
        Obligations::new(&product, assume, at_least.unwrap(), vec![], &ample_budget());
    let obligations = obligations.unwrap().unwrap();
    let invariants = invariants(&obligations);
    let strategy = obligations.discharged(&invariants).unwrap();
    let ray = Ray { origin: [3, 1].map(|it| Value::Int(it.into())).into(), only: Some(1) };
    let infinite_at =
        |n| facts(strategy.infinite_at(&asked, (&input(n), 1), &ray, &ample_budget()).unwrap());
    assert_eq!(infinite_at(3), [at(3, Extended::Infinite, Extended::Infinite)]);
    assert_eq!(infinite_at(4), []);
}
