//! Prints terms and declarations in SMT-LIB. A large subterm that recurs is bound by `let`.

use std::fmt::Display;

use dashu::base::UnsignedAbs;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::symbols::{Meaning, Symbols};
use super::term::{Definition, Name, Operator, Sort, Term, Variable};
use super::traverse::Identity;
use crate::base::number::{Integer, Rational};

/// A subterm whose text is no longer than this is repeated, which reads better than a `let`.
const LONGEST_REPEATED: usize = 60;

/// Any text as comment lines, each with its line break.
pub(crate) fn comment(text: &str) -> String {
    let plain = |it: char| if it == ' ' || it.is_ascii_graphic() { it } else { '?' };
    let line = |line: &str| {
        let text: String = line.chars().map(plain).collect();
        format!("; {text}").trim_end().to_owned() + "\n"
    };
    text.split('\n').map(line).collect()
}

/// A printed term that starts in this column, with each list that is too wide broken into lines.
pub(crate) fn laid_out(term: &str, column: usize) -> String {
    const WIDTH: usize = 100;
    const DEEPEST_INDENT: usize = 40;
    let (mut lengths, mut starts) = (FxHashMap::default(), Vec::new());
    for (position, letter) in term.char_indices() {
        match letter {
            '(' => starts.push(position),
            ')' => lengths.extend(starts.pop().map(|start| (start, position + 1 - start))),
            _ => {}
        }
    }
    let mut text = String::new();
    // For each list that is open, the column of its operands if they have lines of their own.
    let mut indents: Vec<Option<usize>> = Vec::new();
    for (position, letter) in term.char_indices() {
        match (letter, indents.last().copied().unwrap_or(Some(column))) {
            (' ', Some(indent)) => text += &format!("\n{:indent$}", ""),
            ('(', indent) => {
                let broken = indent.filter(|indent| indent + lengths[&position] > WIDTH);
                indents.push(broken.map(|indent| DEEPEST_INDENT.min(indent + 2)));
            }
            (')', _) => drop(indents.pop()),
            _ => {}
        }
        if letter != ' ' || !text.ends_with(' ') {
            text.push(letter);
        }
    }
    text
}

/// Prints the parts of one script or session, in which each name keeps its symbol.
#[derive(Clone, Debug, Default)]
pub(crate) struct Printer {
    pub symbols: Symbols,
}

impl Printer {
    pub fn function(&mut self, name: &Name) -> Name {
        self.symbols.symbol(Meaning::Function(name.clone()))
    }

    pub fn variable(&mut self, variable: &Variable) -> Name {
        self.symbols.symbol(Meaning::Variable(variable.clone()))
    }

    fn sort(&self, sort: &Sort) -> Name {
        match sort {
            Sort::Bool => "Bool".into(),
            Sort::Int => "Int".into(),
            Sort::Real => "Real".into(),
        }
    }

    /// As in `((x Int) (y Real))`.
    pub fn binders<'a>(&mut self, variables: impl IntoIterator<Item = &'a Variable>) -> String {
        list(variables.into_iter().map(|it| list([self.variable(it), self.sort(&it.sort)])))
    }

    pub fn declare_constant(&mut self, variable: &Variable) -> String {
        format!("(declare-const {} {})\n", self.variable(variable), self.sort(&variable.sort))
    }

    pub fn declare_function(&mut self, name: &Name, parameters: &[Sort], result: &Sort) -> String {
        let parameters = list(parameters.iter().map(|sort| self.sort(sort)));
        format!("(declare-fun {} {parameters} {})\n", self.function(name), self.sort(result))
    }

    pub fn define(&mut self, definition: &Definition) -> String {
        let Definition { name, parameters, body } = definition;
        let (name, parameters) = (self.function(name), self.binders(parameters));
        let (sort, body) = (self.sort(&body.sort()), laid_out(&self.term(body), 2));
        format!("(define-fun {name} {parameters} {sort}\n  {body})\n")
    }

    pub fn term(&mut self, term: &Term) -> String {
        let mut graph = Graph::default();
        let root = graph.add(term, self);
        graph.print(root)
    }

    fn operator(&mut self, operator: &Operator) -> Name {
        Name::from(match operator {
            Operator::Not => "not",
            Operator::And => "and",
            Operator::Or => "or",
            Operator::Ite => "ite",
            Operator::Equal => "=",
            Operator::Less => "<",
            Operator::LessEqual => "<=",
            Operator::Add => "+",
            Operator::Negate => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Div => "div",
            Operator::Mod => "mod",
            Operator::ToReal => "to_real",
            Operator::Floor => "to_int",
            Operator::Named(name, _) => return self.function(name),
        })
    }

    /// A quantified formula has `let`s of its own, which may use the variables that it binds.
    fn quantified(&mut self, quantifier: &str, bound: &[Variable], body: &Term) -> Name {
        format!("({quantifier} {} {})", self.binders(bound), self.term(body)).into()
    }
}

fn list(items: impl IntoIterator<Item: Display>) -> String {
    format!("({})", items.into_iter().join(" "))
}

/// The premise, if these are the two sides of a disjunction that reads better as an implication.
fn as_premise(disjuncts: &[Term]) -> Option<&Term> {
    match disjuncts {
        [Term::Apply(Operator::Not, premise), _] => premise.first(),
        _ => None,
    }
}

fn signed(numerator: &Integer, magnitude: String) -> Name {
    if *numerator < Integer::ZERO { format!("(- {magnitude})").into() } else { magnitude.into() }
}

fn real(value: &Rational) -> Name {
    let (numerator, denominator) = (value.numerator().unsigned_abs(), value.denominator());
    let magnitude = if denominator.is_one() {
        format!("{numerator}.0")
    } else {
        format!("(/ {numerator}.0 {denominator}.0)")
    };
    signed(value.numerator(), magnitude)
}

/// The distinct subterms of one term, operands first.
#[derive(Default)]
struct Graph {
    /// The text of a leaf or an operator, the positions of the operands, and how often it is one.
    nodes: IndexMap<(Name, Vec<usize>), usize, FxBuildHasher>,
    added: FxHashMap<Identity, usize>,
}

impl Graph {
    fn add(&mut self, term: &Term, printer: &mut Printer) -> usize {
        let identity = term.identity();
        if let Some(&position) = identity.as_ref().and_then(|identity| self.added.get(identity)) {
            return position;
        }
        let mut operands = Vec::new();
        let head = match term {
            Term::Variable(variable) => printer.variable(variable),
            Term::Bool(value) => value.to_string().into(),
            Term::Int(value) => signed(value, value.unsigned_abs().to_string()),
            Term::Real(value) => real(value),
            Term::Exists(bound, body) => printer.quantified("exists", bound, body),
            Term::Forall(bound, body) => printer.quantified("forall", bound, body),
            Term::Apply(Operator::Or, terms) if let Some(premise) = as_premise(terms) => {
                operands.extend([premise, &terms[1]].map(|operand| self.add(operand, printer)));
                "=>".into()
            }
            Term::Apply(operator, terms) => {
                operands.extend(terms.iter().map(|operand| self.add(operand, printer)));
                printer.operator(operator)
            }
        };
        let node = (head, operands);
        let position = self.nodes.get_index_of(&node).unwrap_or_else(|| {
            node.1.iter().for_each(|&operand| self.nodes[operand] += 1);
            self.nodes.insert_full(node, 0).0
        });
        self.added.extend(identity.map(|identity| (identity, position)));
        position
    }

    fn print(&self, root: usize) -> String {
        let mut text = String::new();
        let mut lengths: Vec<usize> = Vec::new();
        let mut bound = FxHashMap::default();
        for (position, ((head, operands), &uses)) in self.nodes.iter().enumerate() {
            let mut length = head.len() + operands.iter().map(|&it| lengths[it] + 2).sum::<usize>();
            if uses > 1 && length > LONGEST_REPEATED {
                let name = format!("${}", bound.len() + 1);
                text += &format!("(let (({name} ");
                self.write(position, &bound, &mut text);
                text += ")) ";
                length = name.len();
                bound.insert(position, name);
            }
            lengths.push(length);
        }
        self.write(root, &bound, &mut text);
        text + &")".repeat(bound.len())
    }

    fn write(&self, position: usize, bound: &FxHashMap<usize, String>, text: &mut String) {
        let ((head, operands), _) = self.nodes.get_index(position).expect("operands come first");
        if let Some(name) = bound.get(&position) {
            text.push_str(name);
        } else if operands.is_empty() {
            text.push_str(head);
        } else {
            text.push('(');
            text.push_str(head);
            for &operand in operands {
                text.push(' ');
                self.write(operand, bound, text);
            }
            text.push(')');
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn negative_numbers_are_applications() {
        let third = Term::real(-1).divide(Term::real(3));
        let term = (Term::variable("x", Sort::Int) - Term::int(1)).less(third);
        assert_eq!(Printer::default().term(&term), "(< (to_real (+ x! (- 1))) (- (/ 1.0 3.0)))");
    }

    #[test]
    fn a_shared_term_stays_small() {
        let x = Term::variable("x", Sort::Int);
        let tower = (0..50).fold(x, |term, _| (term - Term::int(1)).abs());
        assert!(Printer::default().term(&tower).len() < 20_000);
    }

    #[test]
    fn only_wide_lists_are_broken() {
        let wide = "x".repeat(90);
        let text = laid_out(&format!("(=> (and (< a b) (< {wide} 0)) (p a))"), 2);
        assert_eq!(
            text,
            format!(
                "(=>\n    (and\n      (< a b)\n      (<\n        {wide}\n        0))\n    (p a))"
            )
        );
    }

    #[test]
    fn a_comment_cannot_be_left() {
        assert_eq!(comment("a\r(assert false)\n\n(exit)"), "; a?(assert false)\n;\n; (exit)\n");
    }
}
