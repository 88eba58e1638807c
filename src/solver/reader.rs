//! Turns the terms that solvers print into well-sorted terms of our own, or says why it cannot.
//!
//! smt2parser does the parsing. The text is scanned first, because that parser takes whole commands
//! only, stops in silence at a stray byte, and builds trees too deep to drop.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smt2parser::CommandStream;
use smt2parser::concrete::{self as syntax, Command, Constant, Identifier, QualIdentifier, Symbol};
use smt2parser::visitors::{FunctionDec, Index};

use super::excerpt;
use crate::base::budget::Budget;
use crate::base::limits::{NESTING, NUMBER_BITS};
use crate::base::number::parse_number;
use crate::logic::term::{Operator, Sort, Term, Variable};

/// The parser takes quadratic time over a numeral.
const LONGEST_WORD: usize = NUMBER_BITS / 16;

/// The subterms that one model may have, with the calls between its definitions expanded.
const MOST_SUBTERMS: usize = 5_000_000;

/// The operands that `distinct` may have, since each pair of them is compared.
const MOST_DISTINCT: usize = 100;

/// The length of the parenthesised expression with which `text` starts, if it is fit to be parsed.
pub(super) fn expression_length(text: &str) -> Result<usize, String> {
    let (mut depth, mut word) = (0, 0);
    let mut closer = None;
    for (position, byte) in text.bytes().enumerate() {
        word = if byte.is_ascii_whitespace() || b"()".contains(&byte) { 0 } else { word + 1 };
        match (closer, byte) {
            // The parser would take it for the end of its input.
            _ if !byte.is_ascii_graphic() && !byte.is_ascii_whitespace() => {
                return Err(format!("it holds the byte {byte:#04x}"));
            }
            _ if word > LONGEST_WORD => return Err("a number or a name is too long".to_owned()),
            (Some(end), _) if byte == end => closer = None,
            (None, b'|' | b'"') => closer = Some(byte),
            (None, b';') => closer = Some(b'\n'),
            (None, b'(') if depth == NESTING => return Err("it is nested too deeply".to_owned()),
            (None, b'(') => depth += 1,
            (None, b')') if depth <= 1 => return Ok(position + 1),
            (None, b')') => depth -= 1,
            _ => {}
        }
    }
    Err("it ends too early".to_owned())
}

/// Parses one command that [`expression_length`] has accepted.
pub(super) fn parse(command: &str) -> Result<Command, String> {
    let parsed = CommandStream::new(command.as_bytes(), syntax::SyntaxBuilder, None).next();
    parsed.and_then(Result::ok).ok_or_else(|| format!("this is not SMT-LIB: {}", excerpt(command)))
}

pub(super) struct Reader<'a> {
    budget: &'a Budget,
    /// The solver's definitions, which may call each other.
    definitions: FxHashMap<&'a str, (&'a FunctionDec, &'a syntax::Term)>,
    /// For each symbol that is bound here, its meanings from the outermost in.
    scope: FxHashMap<&'a str, Vec<Term>>,
    depth: usize,
    subterms: usize,
    bound_variables: usize,
}

impl<'a> Reader<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (definitions, scope) = Default::default();
        Self { budget, definitions, scope, depth: 0, subterms: 0, bound_variables: 0 }
    }

    pub fn define(&mut self, signature: &'a FunctionDec, body: &'a syntax::Term) {
        self.definitions.insert(&signature.name.0, (signature, body));
    }

    /// A defined predicate at these arguments.
    pub fn formula(&mut self, symbol: &str, arguments: Vec<Term>) -> Result<Term, String> {
        expect_formula(self.call(symbol, arguments)?)
    }

    pub fn term(&mut self, term: &'a syntax::Term) -> Result<Term, String> {
        self.subterms += 1;
        if self.depth > NESTING || self.subterms > MOST_SUBTERMS || self.budget.check().is_err() {
            return Err("it is too large, or its definitions call themselves".to_owned());
        }
        self.depth += 1;
        let read = self.subterm(term);
        self.depth -= 1;
        read
    }

    fn subterm(&mut self, term: &'a syntax::Term) -> Result<Term, String> {
        match term {
            syntax::Term::Constant(Constant::Numeral(value)) => {
                number(&value.to_string(), &Sort::Int)
            }
            syntax::Term::Constant(Constant::Decimal(value)) => {
                number(&value.to_string(), &Sort::Real)
            }
            syntax::Term::QualIdentifier(function) => self.apply(function, Vec::new()),
            syntax::Term::Application { qual_identifier, arguments } => {
                let arguments =
                    arguments.iter().map(|it| self.term(it)).collect::<Result<_, _>>()?;
                self.apply(qual_identifier, arguments)
            }
            syntax::Term::Let { var_bindings, term } => {
                let bindings = var_bindings.iter().map(|(name, it)| Ok((name, self.term(it)?)));
                let bindings = bindings.collect::<Result<_, String>>()?;
                self.within(bindings, term)
            }
            syntax::Term::Exists { vars, term } => self.quantified(Term::exists, vars, term),
            syntax::Term::Forall { vars, term } => self.quantified(Term::forall, vars, term),
            syntax::Term::Attributes { term, .. } => self.term(term),
            _ => Err("it has a `match`, a string or a bit vector".to_owned()),
        }
    }

    fn within(
        &mut self,
        bindings: Vec<(&'a Symbol, Term)>,
        body: &'a syntax::Term,
    ) -> Result<Term, String> {
        for (name, value) in &bindings {
            self.scope.entry(&name.0).or_default().push(value.clone());
        }
        let read = self.term(body);
        for (name, _) in bindings {
            self.scope.entry(&name.0).or_default().pop();
        }
        read
    }

    fn quantified(
        &mut self,
        quantifier: fn(Vec<Variable>, Term) -> Term,
        binders: &'a [(Symbol, syntax::Sort)],
        body: &'a syntax::Term,
    ) -> Result<Term, String> {
        let (mut variables, mut bindings) = (Vec::new(), Vec::new());
        for (name, sort) in binders {
            self.bound_variables += 1;
            let variable = Variable::new(format!("?{}", self.bound_variables), known_sort(sort)?);
            bindings.push((name, variable.term()));
            variables.push(variable);
        }
        Ok(quantifier(variables, expect_formula(self.within(bindings, body)?)?))
    }

    fn apply(&mut self, function: &QualIdentifier, arguments: Vec<Term>) -> Result<Term, String> {
        let (QualIdentifier::Simple { identifier } | QualIdentifier::Sorted { identifier, .. }) =
            function;
        match identifier {
            Identifier::Simple { symbol } => {
                match self.scope.get(&*symbol.0).and_then(|it| it.last()) {
                    Some(bound) if arguments.is_empty() => Ok(bound.clone()),
                    _ => self.call(&symbol.0, arguments),
                }
            }
            Identifier::Indexed { symbol, indices } => match (&*symbol.0, &indices[..]) {
                ("divisible", [Index::Numeral(divisor)]) => {
                    let operands = [arguments, vec![number(&divisor.to_string(), &Sort::Int)?]];
                    built_in("mod", &operands.concat()).map(|it| it.equals(Term::int(0)))
                }
                _ => None,
            }
            .ok_or_else(|| misapplied(&identifier.to_string())),
        }
    }

    fn call(&mut self, symbol: &str, arguments: Vec<Term>) -> Result<Term, String> {
        if let Some(&(signature, body)) = self.definitions.get(symbol) {
            if signature.parameters.len() != arguments.len() {
                return Err(misapplied(symbol));
            }
            let bindings = signature.parameters.iter().map(|(name, _)| name).zip(arguments);
            let callers = std::mem::take(&mut self.scope);
            let read = self.within(bindings.collect(), body);
            self.scope = callers;
            return read;
        }
        built_in(symbol, &arguments).ok_or_else(|| misapplied(symbol))
    }
}

fn known_sort(sort: &syntax::Sort) -> Result<Sort, String> {
    match sort.to_string().as_str() {
        "Bool" => Ok(Sort::Bool),
        "Int" => Ok(Sort::Int),
        "Real" => Ok(Sort::Real),
        other => Err(format!("the sort `{}` is unknown", excerpt(other))),
    }
}

/// The term with this sort, which may take promoting an int.
pub(super) fn converted(term: Term, sort: &Sort) -> Option<Term> {
    Some(if *sort == Sort::Real { term.promoted() } else { term }).filter(|it| it.sort() == *sort)
}

fn number(text: &str, sort: &Sort) -> Result<Term, String> {
    parse_number(text).map(|value| Term::number(value, sort)).map_err(|cause| cause.to_string())
}

fn expect_formula(term: Term) -> Result<Term, String> {
    converted(term, &Sort::Bool).ok_or_else(|| "a formula is not of sort Bool".to_owned())
}

fn misapplied(symbol: &str) -> String {
    format!("`{}` is unknown, or has the wrong arguments", excerpt(symbol))
}

fn is_number(sort: &Sort) -> bool {
    matches!(sort, Sort::Int | Sort::Real)
}

fn are_alike(terms: &[Term]) -> bool {
    let sorts: Vec<Sort> = terms.iter().map(Term::sort).collect();
    sorts.iter().all(is_number) || sorts.iter().all(|sort| *sort == sorts[0])
}

/// `None` unless the symbol is one of SMT-LIB's, and the operands suit it.
fn built_in(symbol: &str, operands: &[Term]) -> Option<Term> {
    match (symbol, operands) {
        ("true" | "false", []) => Some(Term::Bool(symbol == "true")),
        // Golem and Eldarica have printed `-1` for `(- 1)`.
        (_, []) if symbol.starts_with('-') => {
            number(symbol, if symbol.contains('.') { &Sort::Real } else { &Sort::Int }).ok()
        }
        ("ite", [condition, sides @ ..]) if sides.len() == 2 && are_alike(sides) => {
            let condition = converted(condition.clone(), &Sort::Bool)?;
            Some(Term::ite(condition, sides[0].clone(), sides[1].clone()))
        }
        ("=", [_, _, ..]) if are_alike(operands) => Some(chain(operands, Term::equals)),
        ("distinct", [_, _, ..]) if are_alike(operands) && operands.len() <= MOST_DISTINCT => {
            let pairs = operands.iter().cloned().array_combinations();
            Some(Term::all(pairs.map(|[a, b]| !a.equals(b))))
        }
        _ if operands.iter().all(|it| it.sort() == Sort::Bool) => connective(symbol, operands),
        _ if operands.iter().all(|it| is_number(&it.sort())) => arithmetic(symbol, operands),
        _ => None,
    }
}

fn connective(symbol: &str, operands: &[Term]) -> Option<Term> {
    let terms = operands.iter().cloned();
    match (symbol, operands) {
        ("not", [operand]) => Some(!operand.clone()),
        ("and", _) => Some(Term::all(terms)),
        ("or", _) => Some(Term::any(terms)),
        ("=>", [premises @ .., last]) => Some(Term::all(premises.to_vec()).implies(last.clone())),
        ("iff", [a, b]) => Some(a.clone().equals(b.clone())),
        ("xor", [a, b]) => Some(!a.clone().equals(b.clone())),
        _ => None,
    }
}

fn arithmetic(symbol: &str, operands: &[Term]) -> Option<Term> {
    let terms = operands.iter().cloned();
    let are_ints = operands.iter().all(|it| it.sort() == Sort::Int);
    Some(match (symbol, operands) {
        ("+", _) => Term::sum(terms),
        ("*", _) => Term::apply(Operator::Multiply, terms),
        ("-", [operand]) => -operand.clone(),
        ("-", [first, ..]) => first.clone() - Term::sum(terms.skip(1)),
        ("/", [dividend, divisor]) => dividend.clone().divide(divisor.clone()),
        ("div", [_, _]) if are_ints => Term::apply(Operator::Div, terms),
        ("mod", [_, _]) if are_ints => Term::apply(Operator::Mod, terms),
        ("^", [base, Term::Int(exponent)]) => {
            base.clone().power(u8::try_from(exponent).ok()?.into())
        }
        ("abs", [operand]) => operand.clone().abs(),
        ("to_real", [operand]) => operand.clone().promoted(),
        ("to_int", [operand]) => operand.clone().floor(),
        ("is_int", [operand]) => operand.clone().floor().equals(operand.clone()),
        ("<", [_, _, ..]) => chain(operands, Term::less),
        ("<=", [_, _, ..]) => chain(operands, Term::at_most),
        (">", [_, _, ..]) => chain(operands, Term::greater),
        (">=", [_, _, ..]) => chain(operands, Term::at_least),
        _ => return None,
    })
}

fn chain(operands: &[Term], relation: fn(Term, Term) -> Term) -> Term {
    Term::all(operands.windows(2).map(|pair| relation(pair[0].clone(), pair[1].clone())))
}
