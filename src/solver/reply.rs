//! Reads what a Horn solver printed: its verdict and, after `sat`, its model.
//!
//! Solvers wrap their definitions in `(…)`, `(model …)` or nothing, and put remarks between them.
//! So the definitions are picked out first, and only they go to the parser.

use smt2parser::concrete::Command;

use super::reader::{Reader, expression_length, parse};
use super::{SolverError, excerpt};
use crate::base::budget::Budget;
use crate::horn::clause::{Model, PredicateId, System};
use crate::logic::symbols::{Meaning, Symbols};
use crate::logic::term::Term;

const DEFINITION: &str = "(define-fun";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reply {
    Sat(Model),
    Unsat,
    Unknown,
}

/// The output from the line of its verdict on, or `None` if it has none.
pub(super) fn from_verdict(output: &str) -> Result<Option<&str>, SolverError> {
    let mut rest = output;
    while !rest.is_empty() {
        let (line, after) = first_line(rest);
        match line {
            "sat" | "unsat" | "unknown" | "timeout" => return Ok(Some(rest)),
            // Some solvers skip the command at fault and go on, so their verdict is about other clauses.
            line if line == "error" || line.starts_with("(error") => {
                return Err(SolverError::Failed(format!("reported {}", excerpt(rest))));
            }
            _ => rest = after,
        }
    }
    Ok(None)
}

/// Reads output that starts with a verdict.
pub(super) fn read(
    output: &str,
    system: &System,
    symbols: &Symbols,
    budget: &Budget,
) -> Result<Reply, SolverError> {
    match first_line(output) {
        ("sat", definitions) => {
            let model = model(definitions, system, symbols, budget);
            budget.check()?;
            model.map(Reply::Sat).map_err(|cause| {
                SolverError::Failed(format!("said `sat`, but its model is unusable: {cause}"))
            })
        }
        ("unsat", _) => Ok(Reply::Unsat),
        _ => Ok(Reply::Unknown),
    }
}

fn first_line(text: &str) -> (&str, &str) {
    let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
    (line.trim(), rest)
}

fn model(text: &str, system: &System, symbols: &Symbols, budget: &Budget) -> Result<Model, String> {
    let commands = definitions(text, budget)?;
    let mut reader = Reader::new(budget);
    let mut defined = rustc_hash::FxHashMap::default();
    for command in &commands {
        let Command::DefineFun { sig, term } = command else { continue };
        reader.define(sig, term);
        if let Some(Meaning::Function(name)) = symbols.meaning(&sig.name.0) {
            defined.insert(name, &sig.name.0);
        }
    }
    let formulas = system.predicates.iter_enumerated().map(|(id, predicate)| {
        // Our own parameters are used, because Eldarica declares some with the wrong sort.
        let parameters = predicate.parameters.iter().map(|it| it.term()).collect();
        match defined.get(&predicate.name) {
            Some(symbol) => reader.formula(symbol, parameters),
            None => Ok(guess_omitted(system, id)),
        }
    });
    formulas.collect()
}

fn definitions(mut text: &str, budget: &Budget) -> Result<Vec<Command>, String> {
    let mut commands = Vec::new();
    while let Some(start) = text.find(DEFINITION).filter(|_| budget.check().is_ok()) {
        let (definition, rest) = text[start..].split_at(expression_length(&text[start..])?);
        commands.push(parse(definition)?);
        text = rest;
    }
    Ok(commands)
}

/// A solver may leave out a predicate that no clause uses, or that it has found to be empty. The
/// model is checked, so a wrong guess costs nothing.
fn guess_omitted(system: &System, predicate: PredicateId) -> Term {
    let mut premises = system.clauses.iter().flat_map(|clause| &clause.body);
    Term::Bool(premises.all(|atom| atom.predicate != predicate))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::ample_budget;
    use crate::base::fuzz::for_seeds;
    use crate::base::thread::on_deep_stack;
    use crate::horn::examples::{countdown, geometric};
    use crate::logic::smtlib::Printer;
    use crate::logic::term::Sort;

    /// The same model of `countdown`, as each solver would print it.
    const DIALECTS: [&str; 5] = [
        "sat\n(\n  (define-fun violation! () Bool\n    false)\n  (define-fun count! ((x!0 Int)) Bool\n    \
         (let ((a!1 (>= x!0 (- 9)))) (! (and a!1 (not (>= x!0 0))) :weight 0)))\n)\n",
        "Warning: ignoring get-model\nsat\n(\n    (define-fun count! ((A Int)) Bool (and (>= A -9) (< A 0)))\n)\n",
        "sat\r\n(define-fun |count!| ((x Int)) Bool (<= -9 x -1)) ; no parentheses\r\n",
        "sat\n(model\n  (define-fun count! ((v_0 Int)) Bool (and (low v_0) (> 0 v_0)))\n  \
         (define-fun low ((v_0 Int)) Bool (=> (< v_0 (- 0 9)) false))\n)\n",
        "sat\n((define-fun count! ((x Real)) Bool (ite (< x 0) (>= (+ x 9) 0) false)))\n(error \"late\")\n",
    ];

    const QUANTIFIED: &str = "sat\n((define-fun count! ((A Int)) Bool (or (>= A 0) \
        (exists ((h Int) (r Real)) (and ((_ divisible 2) h) (= A (- h 1)) (< (to_real h) r))))))";

    fn reply(output: &str, system: &System) -> Result<Option<Reply>, SolverError> {
        let symbols = system.script_for(true).symbols;
        from_verdict(output)?.map(|it| read(it, system, &symbols, &ample_budget())).transpose()
    }

    fn model_of(output: &str, system: &System) -> Term {
        let Ok(Some(Reply::Sat(model))) = reply(output, system) else {
            panic!("{:?}", reply(output, system))
        };
        model[0].clone()
    }

    #[test]
    fn every_dialect_gives_the_same_model() {
        for output in DIALECTS {
            let model = model_of(output, &countdown(-5));
            for x in -12..3 {
                let expected = Term::Bool((-9..0).contains(&x));
                assert_eq!(model.evaluate(&|_| Some(Term::int(x))), Some(expected), "{output}");
            }
        }
    }

    #[test]
    fn quantifiers_are_read() {
        assert_eq!(
            model_of(QUANTIFIED, &countdown(-5)).to_string(),
            "x >= 0 || (exists ?1 ?2. mod(?1, 2) = 0 && x = ?1 - 1 && ?1 < ?2)"
        );
    }

    #[test]
    fn a_parameter_keeps_our_sort() {
        let output = "sat\n((define-fun coin! ((A Int)) Bool (<= (* 3 A) 1)))";
        assert_eq!(model_of(output, &geometric(34)).to_string(), "3*p <= 1");
    }

    #[test]
    fn only_a_verdict_that_no_error_precedes_counts() {
        let reply = |output| reply(output, &countdown(-5));
        assert_eq!(reply("unsat\n(error \"no model\")\n"), Ok(Some(Reply::Unsat)));
        assert_eq!(
            reply("unknown\n((define-fun count! ((x Int)) Bool true))"),
            Ok(Some(Reply::Unknown))
        );
        assert_eq!(reply("timeout\n"), Ok(Some(Reply::Unknown)));
        assert_eq!(reply("unsatisfactory\n"), Ok(None));
        assert!(reply("(error \"line 3: unknown constant\")\nunsat\n").is_err());
        assert!(reply("error\nunsat\n").is_err());
    }

    #[test]
    fn a_model_that_makes_no_sense_is_refused() {
        let deep = format!("{}true{}", "(not ".repeat(100_000), ")".repeat(100_000));
        let long = format!("(< x {})", "9".repeat(1_000_000));
        let cases = [
            ("(+ x 1)", "not of sort Bool"),
            ("(>= (- false x) 1)", "`-` is unknown, or has the wrong arguments"),
            ("(< x y)", "`y` is unknown"),
            ("(count! x)", "call themselves"),
            ("(and \u{1} true)", "the byte 0x01"),
            ("(and (true", "ends too early"),
            (&deep, "nested too deeply"),
            (&long, "too long"),
        ];
        for (body, cause) in cases {
            let output = format!("sat\n(define-fun count! ((x Int)) Bool {body})");
            let error = on_deep_stack(|| reply(&output, &countdown(-5))).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn a_predicate_that_is_left_out_is_empty_unless_no_clause_reads_it() {
        let mut system = countdown(-5);
        assert_eq!(model_of("sat\n()", &system), Term::FALSE);
        system.clauses.retain(|clause| clause.body.is_empty());
        assert_eq!(model_of("sat\n()", &system), Term::TRUE);
    }

    fn mutated(text: &str, random: &mut fastrand::Rng) -> String {
        const WORDS: &str = "( ) ( ) | \" ; - + * / ^ = < ite let and not => xor div mod abs to_int is_int \
            distinct exists forall ! _ as match _size is-v v v_2 head_ A x x!0 count! low 0 1.5 -1 -1/0 -1e99999 \
            #xff #b1 :named Int Real Bool int_list true (_ divisible 0) () é \0 define-fun define-fun-rec";
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        let mut words: Vec<&str> = spaced.split(' ').filter(|word| !word.is_empty()).collect();
        let pool: Vec<&str> = WORDS.split(' ').collect();
        for _ in 0..random.usize(1..4) {
            let (here, there) = (random.usize(..words.len()), random.usize(..words.len()));
            match random.u8(..6) {
                0 => drop(words.remove(here)),
                1 => words.swap(here, there),
                2 => words.insert(here, pool[random.usize(..pool.len())]),
                _ => words[here] = pool[random.usize(..pool.len())],
            }
        }
        words.join(" ").replace("( ", "(")
    }

    #[test]
    fn no_reply_causes_a_panic_or_an_ill_formed_model() {
        let system = &countdown(-5);
        let symbols = &system.script_for(true).symbols;
        let mut models = 0;
        let test = |random: &mut fastrand::Rng| {
            let sample = DIALECTS.get(random.usize(..DIALECTS.len() + 2));
            let output = mutated(sample.unwrap_or(&QUANTIFIED), random);
            if let Ok(Reply::Sat(model)) = read(&output, system, symbols, &ample_budget()) {
                let parameters = &system.predicates[0].parameters;
                assert_eq!(model[0].sort(), Sort::Bool, "{output}");
                assert!(
                    model[0].free_variables().iter().all(|it| parameters.contains(it)),
                    "{output}"
                );
                assert!(parse(&format!("(assert {})", Printer::default().term(&model[0]))).is_ok());
                models += usize::from(model[0] != Term::FALSE);
            }
        };
        on_deep_stack(|| for_seeds(3000, test));
        assert!(models > 100);
    }
}
