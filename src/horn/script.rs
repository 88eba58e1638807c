//! Writes a system of clauses as a script in the format of CHC-COMP 2023.

use itertools::Itertools;

use super::clause::{Atom, Clause, Predicate, System};
use super::normal::normalise;
use crate::logic::smtlib::{Printer, comment};
use crate::logic::symbols::Symbols;
use crate::logic::term::{Sort, Term, Variable};

/// The script, and the symbols in which a solver will answer.
pub(crate) struct Script {
    pub text: String,
    pub symbols: Symbols,
}

impl System {
    /// The script for any solver, below a comment with these lines.
    pub fn script(&self, header: &[String]) -> String {
        header.iter().map(|line| comment(line)).collect::<String>() + &self.script_for(false).text
    }

    /// With `keeps_division`, the script may have fractions, and `div` and `mod` by constants.
    pub fn script_for(&self, keeps_division: bool) -> Script {
        let system = self.with_one_query();
        let mut printer = Printer::default();
        let mut text = "(set-logic HORN)\n\n".to_owned();
        for predicate in &system.predicates {
            let sorts: Vec<Sort> = predicate.parameters.iter().map(|it| it.sort.clone()).collect();
            text += &comment(&signature(predicate));
            text += &printer.declare_function(&predicate.name, &sorts, &Sort::Bool);
        }
        let obligations = system.obligations();
        let bottoms = obligations.len() - system.clauses.len();
        for (position, clause) in obligations.iter().enumerate() {
            text.push('\n');
            if position < bottoms {
                text += &comment("An admissible predicate holds at bottom.");
            }
            let clause = normalise(clause, keeps_division);
            text += &system.assertion(&clause, &mut printer);
        }
        Script { text: text + "\n(check-sat)\n", symbols: printer.symbols }
    }

    /// The same system with some predicate and exactly one clause whose head is `false`, the last.
    fn with_one_query(&self) -> System {
        let mut system = self.clone();
        system.clauses.sort_by_key(|clause| clause.head.is_none());
        let queries = system.clauses.iter().filter(|clause| clause.head.is_none()).count();
        if queries == 1 && !system.predicates.is_empty() {
            return system;
        }
        let mut name = "violation".to_owned();
        while system.predicates.iter().any(|predicate| *predicate.name == name) {
            name.push('\'');
        }
        let violation = Predicate { name: name.into(), parameters: Vec::new(), answers: 0 };
        let atom = Atom { predicate: system.predicates.push(violation), arguments: Vec::new() };
        for clause in &mut system.clauses {
            clause.head.get_or_insert_with(|| atom.clone());
        }
        system.clauses.push(Clause { body: vec![atom], constraint: Term::TRUE, head: None });
        system
    }

    /// Always `(forall (variables…) (=> (and atoms… constraint) head))`, with at least one variable.
    fn assertion(&self, clause: &Clause, printer: &mut Printer) -> String {
        let mut variables = clause.variables();
        if variables.is_empty() {
            variables.insert(Variable::new("unused", Sort::Bool));
        }
        let binders = printer.binders(&variables);
        let mut premises: Vec<String> =
            clause.body.iter().map(|atom| printer.term(&self.application(atom))).collect();
        premises.push(match clause.constraint.conjuncts() {
            [] | [_] => printer.term(&clause.constraint),
            several => format!(
                "(and {})",
                several.iter().map(|it| printer.term(it)).join("\n                ")
            ),
        });
        let premise = premises.join("\n           ");
        let head = clause.head.as_ref().map_or(Term::FALSE, |atom| self.application(atom));
        format!(
            "(assert (forall {binders}\n  (=> (and {premise})\n      {})))\n",
            printer.term(&head)
        )
    }
}

fn signature(predicate: &Predicate) -> String {
    let names: Vec<&str> = predicate.parameters.iter().map(|it| &*it.name).collect();
    let signature = format!("{}({})", predicate.name, names.join(", "));
    match &names[names.len() - predicate.answers..] {
        [] => signature,
        answers => format!("{signature}, admissible in {}", answers.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use smt2parser::CommandStream;
    use smt2parser::concrete::{Command, SyntaxBuilder};

    use crate::horn::examples::{countdown, geometric};

    #[test]
    fn scripts_parse_and_keep_to_the_format() {
        for system in [countdown(-5), geometric(34)] {
            let script = system.script(&["hostile\n(assert false)\r(exit)".to_owned()]);
            let commands = CommandStream::new(script.as_bytes(), SyntaxBuilder, None);
            let commands: Vec<Command> = commands.map(Result::unwrap).collect();
            let texts: Vec<String> = commands.iter().map(Command::to_string).collect();
            let is_query = |text: &String| text.trim_end_matches(')').ends_with(" false");
            assert_eq!(texts.iter().position(is_query), Some(texts.len() - 2), "{script}");
            assert_eq!(texts.last().unwrap(), "(check-sat)");
            for banned in ["(/ ", "(div ", "(mod ", " -1", "(exit)"] {
                assert!(!texts.concat().contains(banned), "{banned} in {script}");
            }
        }
    }

    #[test]
    fn an_admissible_predicate_holds_at_bottom() {
        insta::assert_snapshot!(geometric(34).script(&["A header.".to_owned()]), @"
        ; A header.
        (set-logic HORN)

        ; coin(p), admissible in p
        (declare-fun coin! (Real) Bool)

        ; An admissible predicate holds at bottom.
        (assert (forall ((a0! Real))
          (=> (and (= a0! 0.0))
              (coin! a0!))))

        (assert (forall ((p! Real) (a1! Real))
          (=> (and (coin! p!)
                   (= (* 4.0 a1!) (+ p! 1.0)))
              (coin! a1!))))

        (assert (forall ((p! Real))
          (=> (and (coin! p!)
                   (< 17.0 (* 50.0 p!)))
              false)))

        (check-sat)
        ");
    }
}
