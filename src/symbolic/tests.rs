//! The measures of values that are written out, against what they should be.

use super::Domain;
use super::execute::{Control, Event};
use super::fold::Verbatim;
use super::measure::Measure;
use super::value::{Form, Value};
use crate::base::thread::on_deep_stack;
use crate::calculus::term::Type;
use crate::cps::Cps;
use crate::logic::term::Term;
use crate::pipeline::prepare::for_test;
use crate::task::Task;

/// Runs `check` on the domain with totals and folds, and on the program's first recursive value
/// that is passed to a call.
fn with_domain(program: &str, check: impl Fn(&Domain, &Type, &Value) + Sync) {
    let question = for_test(&Task::from_source(program)).question;
    on_deep_stack(|| {
        let cps = Cps::new(&question.product);
        let mut domain = Domain::new(&cps);
        domain.measure_by_totals();
        domain.add_folds(&[]);
        domain.bound_folds();
        let mut control = Control::enter(&domain, domain.program.start, &[]);
        loop {
            let Ok(event) = control.step(&domain, &mut Verbatim);
            let Some(event) = event else { continue };
            let Event::Call(callee, arguments, _) = event else { panic!("no call takes data") };
            match &domain.program.functions[callee].parameter_types()[..] {
                [ty @ Type::Data(_)] => return check(&domain, ty, &arguments[0]),
                _ => control = Control::enter(&domain, callee, &arguments),
            }
        }
    });
}

#[test]
fn the_totals_of_nested_data_add_up_its_parts_and_meet_their_facts() {
    let program = "
        type job = { cost : int; urgent : bool }
        type tree = Leaf | Node of tree * job option list * tree
        let rec jobs = function
          | [] -> 0
          | None :: rest -> jobs rest
          | Some job :: rest -> (if job.urgent then job.cost else 0) + jobs rest
        let rec total = function Leaf -> 0 | Node (l, own, r) -> total l + jobs own + total r
        let main () =
          let inner = Node (Leaf, [ Some { cost = -2; urgent = false }; None ], Leaf) in
          assume (total (Node (inner, [ Some { cost = 7; urgent = true } ], inner)) > 0)";
    with_domain(program, |domain, ty, value| {
        let shape = domain.general(ty);
        let terms = domain.flatten(value, &shape).terms;
        let named = domain.layout(&shape, "t").into_iter().zip(terms.clone());
        let named = Vec::from_iter(named.map(|(it, term)| format!("{} = {term}", it.name)));
        for expected in [
            "count(Node) = 3",
            "count(Leaf) = 4",
            "count(None) = 2",
            "count(Some) = 3",
            "sum(job.0) = 7",
            "deficit(job.0) = 4",
        ] {
            assert!(named.contains(&format!("t.{expected}")), "{expected} in {named:?}");
        }
        assert_eq!(domain.facts(&domain.unrefined(&shape, terms.clone())), Term::TRUE);
        let miscounted = [vec![terms[0].clone() + Term::int(1)], terms[1..].to_vec()].concat();
        assert_eq!(domain.facts(&domain.unrefined(&shape, miscounted)), Term::FALSE);
    });
}

#[test]
fn only_folds_that_stay_so_at_each_node_count_as_not_negative() {
    let program = "
        let rec sum = function [] -> 0 | x :: rest -> x + sum rest
        let rec greatest = function [] -> 0 | x :: rest -> max x (greatest rest)
        let rec borrowed = function [] -> 0 | _ :: rest -> sum rest + borrowed rest
        let rec falling = function [] -> 9 | _ :: rest -> falling rest - 1
        let main () = let l = [ 1; 2 ] in assume (sum l + greatest l + borrowed l + falling l > 0)";
    with_domain(program, |domain, _, value| {
        let Form::Built(data, ..) = value.cases()[0].form else { panic!("it is written out") };
        let folds = domain.measures(data).iter().filter(|it| matches!(it, Measure::Fold(_)));
        assert_eq!(folds.count(), 4);
        let names = Vec::from_iter(domain.non_negative.iter().map(|it| domain.fold_name(it)));
        assert_eq!(names, ["greatest"]);
    });
}
