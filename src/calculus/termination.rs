//! Two syntactic proofs that recursive functions return: a data argument shrinks, or the distance
//! to a tested bound does.

use itertools::Itertools;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use crate::algebra::affine;
use crate::base::number::Rational;
use crate::calculus::term::{Binder, Expr, FunctionId, Operator, Program, Term, Type, VariableId};

/// An affine function of the integer parameters, which are named by position.
type Affine = affine::Affine<usize>;

/// How many ways to pick one shrinking parameter in each function are tried.
const SELECTIONS: usize = 256;

/// Whether every call of these mutually recursive functions returns, if their other callees do.
pub(crate) fn always_returns(program: &Program, members: &[FunctionId]) -> bool {
    let mut calls = Vec::new();
    for (caller, &id) in members.iter().enumerate() {
        let function = &program.functions[id];
        let mut scan =
            Scan { members, caller, known: FxHashMap::default(), guards: Vec::new(), calls };
        for (position, &parameter) in function.parameters.iter().enumerate() {
            let size = match function.variables[parameter].ty {
                Type::Int => Size::Number(Affine::variable(position)),
                Type::Data(_) | Type::Tuple(_) => Size::Part { position, strict: false },
                _ => Size::Unknown,
            };
            scan.known.insert(parameter, size);
        }
        scan.term(&function.body);
        calls = scan.calls;
    }
    let arities: Vec<usize> =
        members.iter().map(|&id| program.functions[id].parameters.len()).collect();
    data_shrinks(&arities, &calls) || (members.len() == 1 && distance_shrinks(&calls))
}

/// Whether each function has a parameter such that these shrink around every cycle of calls.
fn data_shrinks(arities: &[usize], calls: &[Call]) -> bool {
    // The first function's parameter varies fastest.
    let selections = arities.iter().rev().map(|&arity| 0..arity).multi_cartesian_product();
    selections.take(SELECTIONS).any(|mut chosen| {
        chosen.reverse();
        chosen_parameters_shrink(&chosen, calls)
    })
}

/// No call may let the chosen parameter grow, and those that keep it may not form a cycle.
fn chosen_parameters_shrink(chosen: &[usize], calls: &[Call]) -> bool {
    let mut keeping = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = chosen.iter().map(|_| keeping.add_node(())).collect();
    for call in calls {
        match call.arguments[chosen[call.callee]] {
            Size::Part { position, strict } if position == chosen[call.caller] => {
                if !strict {
                    keeping.add_edge(nodes[call.caller], nodes[call.callee], ());
                }
            }
            _ => return false,
        }
    }
    petgraph::algo::toposort(&keeping, None).is_ok()
}

/// Whether some guard is a distance that each call bounds from below, and desugars by a constant.
fn distance_shrinks(calls: &[Call]) -> bool {
    let ranks = |distance: &Affine, call: &Call| {
        let is_bounded = call.guards.iter().any(|guard| guard.terms() == distance.terms());
        let next = distance.substitute(|&position| call.arguments[position].number().cloned());
        let is_desugar =
            |next: Affine| next.terms() == distance.terms() && next.constant < distance.constant;
        is_bounded && next.is_some_and(is_desugar)
    };
    let Some(first) = calls.first() else { return true };
    first.guards.iter().any(|distance| calls.iter().all(|call| ranks(distance, call)))
}

/// What is known of a value, in terms of the caller's parameters.
#[derive(Clone)]
enum Size {
    Number(Affine),
    /// That parameter itself or, if `strict`, a proper part of it.
    Part {
        position: usize,
        strict: bool,
    },
    Unknown,
}

impl Size {
    fn number(&self) -> Option<&Affine> {
        if let Self::Number(affine) = self { Some(affine) } else { None }
    }

    fn part(&self) -> Self {
        match *self {
            Self::Part { position, .. } => Self::Part { position, strict: true },
            _ => Self::Unknown,
        }
    }
}

/// A call within the component. Functions are named by their position in it.
struct Call {
    caller: usize,
    callee: usize,
    arguments: Vec<Size>,
    /// Each is at least 0 whenever the call is made.
    guards: Vec<Affine>,
}

struct Scan<'a> {
    members: &'a [FunctionId],
    caller: usize,
    known: FxHashMap<VariableId, Size>,
    guards: Vec<Affine>,
    calls: Vec<Call>,
}

impl Scan<'_> {
    fn term(&mut self, term: &Term) {
        match term {
            Term::Return(_) | Term::Effect(..) | Term::Stop(_) => {}
            Term::Call(id, arguments) => {
                if let Some(callee) = self.members.iter().position(|member| member == id) {
                    let arguments = arguments.iter().map(|argument| self.size(argument)).collect();
                    let guards = self.guards.clone();
                    self.calls.push(Call { caller: self.caller, callee, arguments, guards });
                }
            }
            Term::Let(binder, first, rest) => {
                match &**first {
                    Term::Return(value) => self.bind(binder, self.size(value)),
                    _ => self.term(first),
                }
                self.term(rest);
            }
            Term::If(test, then, otherwise) => {
                for (branch, holds) in [(then, true), (otherwise, false)] {
                    let outer = self.guards.len();
                    self.guards.extend(self.guard(test, holds));
                    self.term(branch);
                    self.guards.truncate(outer);
                }
            }
            Term::Match(subject, arms, default) => {
                let part = self.size(subject).part();
                for arm in arms {
                    self.known.extend(arm.fields.iter().map(|&field| (field, part.clone())));
                    self.term(&arm.body);
                }
                default.iter().for_each(|body| self.term(body));
            }
        }
    }

    fn bind(&mut self, binder: &Binder, size: Size) {
        match binder {
            Binder::Ignore => {}
            Binder::Variable(variable) => drop(self.known.insert(*variable, size)),
            Binder::Tuple(parts) => parts.iter().for_each(|part| self.bind(part, size.part())),
        }
    }

    fn size(&self, expr: &Expr) -> Size {
        match expr {
            Expr::Variable(variable) => self.known.get(variable).cloned().unwrap_or(Size::Unknown),
            Expr::Int(value) => Size::Number(Affine::constant(value.clone())),
            Expr::Field(whole, _) => self.size(whole).part(),
            Expr::Operation(operator @ (Operator::Add | Operator::Subtract), operands) => {
                let sign =
                    if *operator == Operator::Add { Rational::ONE } else { Rational::NEG_ONE };
                self.combine(&operands[0], sign, &operands[1]).map_or(Size::Unknown, Size::Number)
            }
            _ => Size::Unknown,
        }
    }

    fn combine(&self, left: &Expr, sign: Rational, right: &Expr) -> Option<Affine> {
        Some(self.size(left).number()?.clone().plus(self.size(right).number()?, &sign))
    }

    /// A function that is at least 0 wherever the test has this outcome.
    fn guard(&self, test: &Expr, holds: bool) -> Option<Affine> {
        match test {
            Expr::Operation(Operator::Not, operands) => self.guard(&operands[0], !holds),
            Expr::Operation(Operator::Less | Operator::LessEqual, operands) => {
                let (low, high) = if holds { (0, 1) } else { (1, 0) };
                self.combine(&operands[high], Rational::NEG_ONE, &operands[low])
            }
            _ => None,
        }
    }
}
