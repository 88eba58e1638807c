//! A first-order probabilistic program over numbers alone: what is left of a weakest precondition
//! once states, tags, closures and continuations are fixed and data is measured.

use std::collections::BTreeSet;

use index_vec::IndexVec;

use super::choice::Choice;
use super::endless::Priority;
use super::equation::Origin;
use crate::algebra::inequality::Inequality;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::base::number::Rational;
use crate::calculus::term::FunctionId;

index_vec::define_index_type! { pub(super) struct NodeId = u32; }
index_vec::define_index_type! { pub(super) struct OutcomeId = u32; }

pub(super) const START: NodeId = NodeId::from_raw_unchecked(0);

pub(super) struct Graph {
    pub names: Names,
    /// The variable of each free input that is a number or a bool.
    pub inputs: Vec<Option<Polynomial>>,
    pub nodes: IndexVec<NodeId, Node>,
    pub outcomes: IndexVec<OutcomeId, Tuple>,
}

/// A recursive function, with one shape of its arguments and of its continuation.
#[derive(Clone)]
pub(super) struct Node {
    pub function: FunctionId,
    pub parameters: Tuple,
    pub body: Flow,
}

/// The numbers and measures in the arguments of a node, or in one shape of a result.
#[derive(Clone, Default)]
pub(super) struct Tuple {
    pub name: String,
    pub variables: Vec<Variable>,
    /// Those of the variables that measure data.
    pub measures: Vec<Variable>,
    /// What the measures of any value meet.
    pub facts: Vec<Inequality>,
    /// The numbers that are part of the shape, by name.
    pub constants: Vec<(String, Rational)>,
}

impl Node {
    pub fn origin(&self) -> Origin {
        let Tuple { name, constants, .. } = self.parameters.clone();
        Origin { function: self.function, title: name, constants, is_choice: false }
    }
}

#[derive(Clone)]
pub(super) struct Jump {
    pub node: NodeId,
    pub arguments: Vec<Polynomial>,
}

#[derive(Clone)]
pub(super) enum Flow {
    Bottom,
    Accept,
    Return(OutcomeId, Vec<Polynomial>),
    Jump(Jump),
    /// A call that is not a tail call. If it has no effect and provably returns, its outcome is
    /// no matter of chance, and `certain` is a variable for it.
    Await {
        call: Jump,
        certain: Option<Variable>,
        resumptions: Vec<Resumption>,
    },
    Branch(Inequality, Box<Flow>, Box<Flow>),
    /// Each flow with its probability.
    Mix(Vec<(Polynomial, Flow)>),
    Uniform {
        index: Variable,
        low: Polynomial,
        high: Polynomial,
        rest: Box<Flow>,
    },
    /// The scheduler gives the variable a value, knowing all that went before.
    Choose(Choice, Box<Flow>),
    Earn(Polynomial, Box<Flow>),
    /// A step of this priority, in a question about runs that never end.
    Mark(Priority, Box<Flow>),
    /// The true values of some new variables, such as the tag of a data value, meet these facts.
    Know {
        fresh: Vec<Variable>,
        facts: Vec<Inequality>,
        rest: Box<Flow>,
    },
}

/// What follows if a call has this outcome.
#[derive(Clone)]
pub(super) struct Resumption {
    pub outcome: OutcomeId,
    pub results: Vec<Variable>,
    pub rest: Flow,
}

impl Flow {
    /// The first of the flows where the variable is `low`, the second where it is `low + 1`, and so
    /// on.
    pub fn by_value(variable: Variable, low: &Polynomial, flows: Vec<Self>) -> Self {
        let from_last = flows.into_iter().enumerate().rev();
        let joined = from_last.reduce(|(_, later), (offset, flow)| {
            let is_taken =
                Inequality::at_least(&(low + &Polynomial::constant(offset)), &variable.into());
            (offset, Self::Branch(is_taken, Box::new(flow), Box::new(later)))
        });
        joined.map_or(Self::Bottom, |(_, flow)| flow)
    }

    /// The flows that come right after it.
    pub fn children(&self) -> Vec<&Flow> {
        match self {
            Self::Bottom | Self::Accept | Self::Return(..) | Self::Jump(_) => Vec::new(),
            Self::Await { resumptions, .. } => resumptions.iter().map(|it| &it.rest).collect(),
            Self::Branch(_, then, otherwise) => vec![otherwise, then],
            Self::Mix(choices) => choices.iter().map(|(_, choice)| choice).collect(),
            Self::Uniform { rest, .. }
            | Self::Choose(_, rest)
            | Self::Earn(_, rest)
            | Self::Mark(_, rest)
            | Self::Know { rest, .. } => vec![rest],
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Flow> {
        match self {
            Self::Bottom | Self::Accept | Self::Return(..) | Self::Jump(_) => Vec::new(),
            Self::Await { resumptions, .. } => {
                resumptions.iter_mut().map(|it| &mut it.rest).collect()
            }
            Self::Branch(_, then, otherwise) => vec![otherwise, then],
            Self::Mix(choices) => choices.iter_mut().map(|(_, choice)| choice).collect(),
            Self::Uniform { rest, .. }
            | Self::Choose(_, rest)
            | Self::Earn(_, rest)
            | Self::Mark(_, rest)
            | Self::Know { rest, .. } => vec![rest],
        }
    }

    /// This flow and all within it.
    pub fn parts(&self) -> impl Iterator<Item = &Flow> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let flow = pending.pop()?;
            pending.extend(flow.children());
            Some(flow)
        })
    }

    /// All that it reads.
    pub fn variables(&self) -> BTreeSet<Variable> {
        let read = self.parts().flat_map(|flow| match flow {
            Self::Bottom | Self::Accept | Self::Mark(..) => Vec::new(),
            Self::Return(_, results) => results.iter().collect(),
            Self::Jump(call) | Self::Await { call, .. } => call.arguments.iter().collect(),
            Self::Branch(guard, ..) => vec![guard.side()],
            Self::Mix(outcomes) => outcomes.iter().map(|(weight, _)| weight).collect(),
            Self::Uniform { low, high, .. } => vec![low, high],
            Self::Choose(choice, _) => choice.range.iter().flatten().collect(),
            Self::Earn(amount, _) => vec![amount],
            Self::Know { facts, .. } => facts.iter().map(Inequality::side).collect(),
        });
        read.flat_map(Polynomial::variables).collect()
    }

    pub fn has_choice(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Choose(..)))
    }

    pub fn calls(&self) -> impl Iterator<Item = &Jump> {
        self.parts().filter_map(|flow| match flow {
            Self::Jump(call) | Self::Await { call, .. } => Some(call),
            _ => None,
        })
    }

    pub fn guards(&self) -> impl Iterator<Item = &Inequality> {
        self.parts().filter_map(|flow| match flow {
            Self::Branch(guard, ..) => Some(guard),
            _ => None,
        })
    }
}
