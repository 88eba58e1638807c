//! Tests of what the product prints, and of what slicing leaves.

use super::Product;
use crate::base::budget::ample_budget;
use crate::base::query::Query;
use crate::base::source::Sources;
use crate::calculus::term::{Expr, Term};
use crate::calculus::tests::core;
use crate::calculus::validate::validate;
use crate::engine::Method;
use crate::spec::{self, Specification};
use crate::types::tests::benchmark_programs;
use crate::{Options, Task};

fn product(text: &str, regex: &str, query: Query, prefix: bool) -> Product {
    let core = core(text).unwrap();
    let mut sources = Sources::default();
    let regex = Specification::Regex(sources.add("regex", regex));
    let automaton =
        spec::compile(Some(&regex), &core.events, None, &sources, &mut Vec::new(), &ample_budget());
    Product::new(&core, automaton.unwrap(), query.into(), prefix)
}

#[test]
fn every_benchmark_has_a_well_typed_product() {
    for text in benchmark_programs() {
        for (query, prefix) in [(Query::MaxReward, false), (Query::Exists, true)] {
            validate(&product(&text, ". . (. .)?", query, prefix).sliced().program);
        }
    }
}

#[test]
#[should_panic(expected = "left: Int")]
fn an_ill_typed_program_gets_no_product() {
    let mut core = core("let main n = assume (n > 0)").unwrap();
    let start = &mut core.program.functions[core.program.start];
    start.body =
        Term::branch(Expr::Variable(start.parameters[0]), Term::unit(), Term::unreachable());
    let automaton =
        spec::compile(None, &[], None, &Sources::default(), &mut Vec::new(), &ample_budget());
    Product::new(&core, automaton.unwrap(), Query::Exists.into(), false);
}

#[test]
fn products() {
    let twice = r#"let twice f x = f (f x)
let double n = 2 * n
let main n = if twice double n > 8 then twice (fun () -> emit "tick") ()
"#;
    let cases = [
        (include_str!("../../benchmarks/paper/coin_flip.ml"), ".* h .*", Query::Probability, false),
        (include_str!("../../benchmarks/paper/gr.ml"), "s*", Query::Reward, false),
        (include_str!("../../benchmarks/paper/ho_gr.ml"), "s*", Query::Reward, false),
        (
            include_str!("../../benchmarks/paper/ho_rw.ml"),
            ".* u .* u .*",
            Query::Probability,
            false,
        ),
        (include_str!("../../benchmarks/reward/pattern_wait.ml"), ".* h t h", Query::Reward, true),
        (twice, "(tick tick)*", Query::Exists, false),
    ];
    let entries = cases.map(|(text, regex, query, prefix)| {
        let product = product(text, regex, query, prefix);
        format!("{text}---- {}, regex {regex}, prefix {prefix}\n{product}", query.name())
    });
    insta::assert_snapshot!(entries.join("====\n"));
}

#[test]
fn slices() {
    let programs = [
        "let rec count n = if flip 0.5 then count (n + 1) else n\nlet main () = count 0\n",
        "let rec log seen = if flip 0.5 then log (uniform_int 1 6 :: seen) else seen\nlet main () = log []\n",
        include_str!("../../benchmarks/probability/queue_busy_period.ml"),
    ];
    let entries = programs.map(|text| {
        format!("{text}----\n{}", product(text, ".*", Query::Probability, false).sliced())
    });
    insta::assert_snapshot!(entries.join("====\n"));
}

#[test]
fn a_value_that_matters_in_only_one_way_is_kept() {
    // In each, `pass` hands on a value whose placeholder would give another answer.
    let bodies = [
        ("assume (flip (pass 0.25))", "1/4"),
        ("assume (flip (if pass true then 0.25 else 0.5))", "1/4"),
        ("let pair = pass { left = 0; right = 1 } in assume (uniform_int 0 3 < pair.right)", "1/4"),
        ("match pass [(0, 1)] with [(_, n)] -> assume (uniform_int 0 3 < n) | _ -> ()", "1/4"),
        ("let n = pass 1 in (pass (fun () -> assume (uniform_int 0 3 < n))) ()", "1/4"),
        ("try (try raise (Out (pass 1)) with Exit -> ()) with Out n -> assume (n = 1)", "1"),
    ];
    let prelude = "type pair = { left : int; right : int }\nexception Out of int\nlet pass x = x";
    let options = Options::default().engine(Method::Explore).memory(usize::MAX);
    for (body, value) in bodies {
        let task = Task::from_source(format!("{prelude}\nlet main () = {body}"));
        let answer = crate::check(&task, &options).unwrap();
        assert_eq!([answer.lower(), answer.upper()], [value; 2], "{body}");
    }
}

#[test]
fn marks() {
    let text = r#"let rec spin () = spin ()
let rec sum n = if n <= 0 then 0 else n + sum (n - 1)
let rec serve () = emit "b"; if flip 0.5 then (emit "a"; serve ()) else assert (sum 3 > 0)
let main () = serve (); assume (flip 0.5); if flip 0.5 then spin ()
"#;
    let task = Task::from_source(text).ltl("G F a | (!a U @silent)");
    let product = crate::pipeline::prepare::for_test(&task).question.product;
    let complement = product.complement();
    validate(&complement.program);
    let cps = crate::cps::Cps::new(&product);
    insta::assert_snapshot!(format!("{text}----\n{product}----\n{complement}----\n{cps}"));
}
