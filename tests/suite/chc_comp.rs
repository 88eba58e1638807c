//! Every script that `emit chc` writes is in the format of CHC-COMP 2023, by a reader that shares
//! nothing with the writer and forgives nothing.

use std::collections::{BTreeMap, BTreeSet};

use crate::common::{Benchmark, Folder, ROOT, tracebound};

/// The operators that a solver with no division has to know.
const OPERATORS: [&str; 12] =
    ["not", "and", "or", "=>", "ite", "=", "<", "<=", "+", "-", "*", "to_real"];

#[derive(Debug, PartialEq)]
enum Expression<'a> {
    Word(&'a str),
    List(Vec<Expression<'a>>),
}
use Expression::{List, Word};

type Verdict<T = ()> = Result<T, String>;

/// The sort of each variable in scope. One that a `let` binds is no argument, and has none.
type Scope<'a> = BTreeMap<&'a str, Option<&'a str>>;

fn require(condition: bool, fault: &str, culprit: &impl std::fmt::Debug) -> Verdict {
    if condition { Ok(()) } else { Err(format!("{fault}: {culprit:?}")) }
}

fn parse(script: &str) -> Verdict<Vec<Expression<'_>>> {
    let mut open = vec![Vec::new()];
    let lines = script.lines().map(|line| line.split(';').next().unwrap());
    for piece in lines.flat_map(|line| line.split_inclusive(['(', ')'])) {
        let words = piece.trim_end_matches(['(', ')']).split_whitespace();
        open.last_mut().unwrap().extend(words.map(Word));
        if piece.ends_with('(') {
            open.push(Vec::new());
        } else if piece.ends_with(')') {
            let list = List(open.pop().unwrap());
            open.last_mut().ok_or("a stray `)`")?.push(list);
        }
    }
    require(open.len() == 1, "an open list", &open.last())?;
    Ok(open.remove(0))
}

impl<'a> Expression<'a> {
    /// The operator and the operands. A word is applied to nothing.
    fn applied(&self) -> (&'a str, &[Self]) {
        match self {
            Word(word) => (word, &[]),
            List(items) => match items.as_slice() {
                [Word(operator), operands @ ..] if !operands.is_empty() => (operator, operands),
                _ => ("", &[]),
            },
        }
    }

    /// A symbol that the script introduces. Its mark keeps it apart from every solver's keywords.
    fn symbol(&self) -> Verdict<&'a str> {
        let is_plain = |it: char| it.is_ascii_alphanumeric() || "_.@".contains(it);
        let is_name = |it: &str| it.starts_with(char::is_alphabetic) && it.chars().all(is_plain);
        match self {
            Word(word) if word.strip_suffix('!').is_some_and(is_name) => Ok(word),
            _ => Err(format!("a symbol that may be a keyword: {self:?}")),
        }
    }

    fn sort(&self) -> Verdict<&'a str> {
        match self {
            Word(sort @ ("Bool" | "Int" | "Real")) => Ok(sort),
            _ => Err(format!("no sort: {self:?}")),
        }
    }

    /// As in `((x Int) (y Real))`, with at least one pair.
    fn pairs(&self) -> Verdict<Vec<(&Self, &Self)>> {
        let pairs = match self {
            List(items) if !items.is_empty() => items.iter().map(|item| match item {
                List(pair) if pair.len() == 2 => Ok((&pair[0], &pair[1])),
                _ => Err(format!("no pair: {item:?}")),
            }),
            _ => return Err(format!("nothing is bound: {self:?}")),
        };
        pairs.collect()
    }
}

#[derive(Default)]
struct Reader<'a> {
    predicates: BTreeMap<&'a str, Vec<&'a str>>,
}

impl<'a> Reader<'a> {
    fn read(script: &'a str) -> Verdict {
        let (commands, mut reader) = (parse(script)?, Self::default());
        let [logic, middle @ .., query, last] = commands.as_slice() else {
            return Err("too few commands".to_owned());
        };
        require(logic.applied() == ("set-logic", &[Word("HORN")]), "no logic", logic)?;
        require(*last == List(vec![Word("check-sat")]), "no `check-sat` at the end", last)?;
        let declared = middle.iter().take_while(|it| it.applied().0 == "declare-fun").count();
        require(declared > 0, "no predicate", &middle.first())?;
        middle[..declared].iter().try_for_each(|command| reader.declare(command))?;
        middle[declared..].iter().try_for_each(|command| reader.clause(command, false))?;
        reader.clause(query, true)
    }

    fn declare(&mut self, command: &Expression<'a>) -> Verdict {
        let (_, [name, List(sorts), Word("Bool")]) = command.applied() else {
            return Err(format!("no declaration of a predicate: {command:?}"));
        };
        let sorts = sorts.iter().map(Expression::sort).collect::<Verdict<_>>()?;
        require(self.predicates.insert(name.symbol()?, sorts).is_none(), "declared twice", name)
    }

    fn clause(&self, command: &Expression<'a>, is_query: bool) -> Verdict {
        let parts = || {
            let ("assert", [sentence]) = command.applied() else { return None };
            let ("forall", [binders, implication]) = sentence.applied() else { return None };
            let ("=>", [body, head]) = implication.applied() else { return None };
            let ("and", [atoms @ .., constraint]) = body.applied() else { return None };
            Some((binders, atoms, constraint, head))
        };
        let (binders, atoms, constraint, head) =
            parts().ok_or_else(|| format!("no clause: {command:?}"))?;
        let mut scope = Scope::new();
        for (name, sort) in binders.pairs()? {
            let (name, sort) = (name.symbol()?, Some(sort.sort()?));
            let is_new = scope.insert(name, sort).is_none() && !self.predicates.contains_key(name);
            require(is_new, "bound twice", &name)?;
        }
        atoms.iter().try_for_each(|atom| self.atom(atom, &scope).map(drop))?;
        interpreted(constraint, &scope)?;
        require((*head == Word("false")) == is_query, "the one query is not last", head)?;
        let arguments = if is_query { Vec::new() } else { self.atom(head, &scope)? };
        require(
            BTreeSet::from_iter(&arguments).len() == arguments.len(),
            "a repeat in a head",
            head,
        )
    }

    /// Its arguments, which are variables of the right sorts.
    fn atom(&self, atom: &Expression<'a>, scope: &Scope<'a>) -> Verdict<Vec<&'a str>> {
        let (predicate, arguments) = atom.applied();
        let wanted = self.predicates.get(predicate).ok_or_else(|| format!("no atom: {atom:?}"))?;
        let names = arguments.iter().map(Expression::symbol).collect::<Verdict<Vec<_>>>()?;
        let sorts = names.iter().map(|name| *scope.get(name)?).collect::<Option<Vec<_>>>();
        require(sorts.as_ref() == Some(wanted), "wrong arguments", atom)?;
        Ok(names)
    }
}

/// Whether a term has only variables, numerals and known operators, and so no predicate.
fn interpreted<'a>(term: &Expression<'a>, scope: &Scope<'a>) -> Verdict {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    match term.applied() {
        ("true" | "false", []) => Ok(()),
        (word, []) if word.splitn(2, '.').all(is_digits) || scope.contains_key(word) => Ok(()),
        ("let", [bindings, body]) => {
            let mut inner = scope.clone();
            for (name, value) in bindings.pairs()? {
                interpreted(value, scope)?;
                inner.insert(name.applied().0, None);
            }
            interpreted(body, &inner)
        }
        (operator, operands @ [_, ..]) if OPERATORS.contains(&operator) => {
            operands.iter().try_for_each(|operand| interpreted(operand, scope))
        }
        _ => Err(format!("no constraint: {term:?}")),
    }
}

#[test]
fn the_script_of_every_benchmark_meets_the_grammar() {
    let folder = Folder::new();
    let all = format!("{ROOT}/benchmarks");
    folder.run(&["emit", "chc", &all, "-o", "out", "--timeout", "600"]).assert_status(0);
    let files = walkdir::WalkDir::new(folder.path("out")).into_iter().map(Result::unwrap);
    let mut scripts = BTreeMap::new();
    for file in files.filter(|it| !it.path().is_dir()) {
        let script = std::fs::read_to_string(file.path()).unwrap();
        assert_eq!(Reader::read(&script), Ok(()), "{}", file.path().display());
        scripts.insert(file.path().to_owned(), script);
    }
    assert!(scripts.len() >= 171, "only {} scripts", scripts.len());
    for (position, task) in Benchmark::of_kinds(&["symbolic", "claim"]).iter().enumerate() {
        let path = task.path.to_str().unwrap();
        let name = path[all.len()..].replace(".task.yaml", ".smt2");
        let script = scripts.get(&folder.path(&format!("out{name}")));
        let is_relational =
            ["/functional/", "/asserts/", "/exists/"].map(|it| name.starts_with(it));
        assert!(script.is_some() || !is_relational.contains(&true), "{name}");
        if let Some(script) = script.filter(|_| position % 10 == 0) {
            assert_eq!(*script, tracebound(&["emit", "chc", path]).stdout, "differs each time");
        }
    }
}

#[test]
fn names_that_are_keywords_and_programs_with_nothing_to_solve_meet_it_too() {
    for program in [
        "let rec theory forall ite = if choose () then theory (forall * 2 + 1) ite else forall
         let main exists = assert (theory 1 exists > 0)",
        "let main () = ()",
        "let main () = assert false",
        "let main n = assert (n * n >= 0)",
    ] {
        let output =
            Folder::new().with("p.ml", program).run(&["emit", "chc", "p.ml", "--query=asserts"]);
        assert_eq!(Reader::read(&output.assert_status(0).stdout), Ok(()), "{}", output.stdout);
    }
}

#[test]
fn the_reader_refuses_each_breach() {
    let script = "(set-logic HORN) (declare-fun p! (Int Int) Bool)
        (assert (forall ((x! Int) (y! Int)) (=> (and (= x! 0)) (p! x! y!))))
        (assert (forall ((x! Int)) (=> (and (p! x! x!) (< x! 0)) false))) (check-sat)";
    assert_eq!(Reader::read(script), Ok(()));
    for (right, wrong, fault) in [
        ("(declare-fun p! (Int Int) Bool)", "", "no predicate"),
        ("y!", "theory", "keyword"),
        ("forall ((x! Int))", "forall ()", "nothing is bound"),
        (
            "(forall ((x! Int)) (=> (and (p! x! x!) (< x! 0)) false))",
            "(=> true false)",
            "no clause",
        ),
        ("(and (= x! 0))", "(= x! 0)", "no clause"),
        ("(< x! 0)", "(< x! 0) (< x! 1)", "no atom"),
        ("(< x! 0)", "(not (p! x! x!))", "no constraint"),
        ("(< x! 0)", "(< x! -1)", "no constraint"),
        ("(< x! 0)", "(< y! 0)", "no constraint"),
        ("(p! x! y!)", "(p! x! x!)", "a repeat"),
        ("(p! x! y!)", "(p! x!)", "wrong arguments"),
        ("(p! x! y!)", "false", "not last"),
        ("false", "(p! x! x!)", "not last"),
    ] {
        let told = Reader::read(&script.replace(right, wrong)).expect_err(wrong);
        assert!(told.contains(fault), "{wrong}: {told}");
    }
}
