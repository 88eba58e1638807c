//! Which values are needed: a backward analysis over variables, results and the fields of data.
//!
//! It serves twice. The strings that reach an `emit` are the program's events, and the values that
//! reach no branch or effect can be dropped.

use std::collections::VecDeque;
use std::rc::Rc;

use index_vec::IndexVec;

use super::term::{
    Access, Binder, CONTENT, DataId, Effect, Expr, FunctionId, Operator, Program, StringId, Term,
    Type, VariableId,
};
use crate::base::source::Span;

index_vec::define_index_type! { pub(crate) struct Node = u32; }

/// The node of what is never needed.
const NEVER: Node = Node::from_raw_unchecked(0);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// What is emitted, as it is.
    Events,
    /// Whatever decides a branch or an effect.
    Behaviour,
}

/// A place for a value, with a node for each component. That of a data value stands for its
/// constructor, and its fields are needed if it is and the same fields of its type are.
#[derive(Clone)]
pub(crate) enum Place {
    Whole(Node),
    Tuple(Rc<[Place]>),
}

impl Place {
    pub fn component(&self, index: usize) -> &Place {
        match self {
            Self::Tuple(parts) => &parts[index],
            whole => whole,
        }
    }

    fn for_each_node(&self, visitor: &mut impl FnMut(Node)) {
        match self {
            Self::Whole(node) => visitor(*node),
            Self::Tuple(parts) => parts.iter().for_each(|part| part.for_each_node(visitor)),
        }
    }
}

pub(crate) struct Demand {
    pub variables: IndexVec<FunctionId, IndexVec<VariableId, Place>>,
    pub results: IndexVec<FunctionId, Place>,
    /// By type, constructor and position.
    pub fields: IndexVec<DataId, Vec<Vec<Place>>>,
    pub strings: IndexVec<StringId, Place>,
    /// Stands for every string that a builtin makes.
    pub computed_strings: Place,
    /// For a type of addresses, stands for each that is made.
    pub allocations: IndexVec<DataId, Place>,
    /// For a node that is needed, a place in the source that needs it.
    reasons: IndexVec<Node, Option<Span>>,
}

impl Demand {
    pub fn new(program: &Program, goal: Goal) -> Self {
        let mut graph = Graph::new();
        let mut places = |types: &mut dyn Iterator<Item = &Type>| -> Vec<Place> {
            types.map(|ty| graph.place(program, ty)).collect()
        };
        let mut demand = Self {
            variables: (program.functions.iter())
                .map(|function| places(&mut function.variables.iter().map(|each| &each.ty)).into())
                .collect(),
            results: places(&mut program.functions.iter().map(|function| &function.result)).into(),
            fields: (program.data.iter())
                .map(|data| {
                    data.constructors.iter().map(|each| places(&mut each.fields.iter())).collect()
                })
                .collect(),
            strings: places(&mut program.strings.iter().map(|_| &Type::String)).into(),
            computed_strings: places(&mut [&Type::String].into_iter()).remove(0),
            allocations: places(&mut program.data.iter().map(|_| &Type::Int)).into(),
            reasons: IndexVec::new(),
        };
        for (function, code) in program.functions.iter_enumerated() {
            let mut rules = Rules { program, goal, demand: &demand, graph: &mut graph, function };
            rules.term(&code.body, &demand.results[function]);
        }
        demand.reasons = graph.solve();
        demand
    }

    /// Why some part of a place is needed, if one is.
    pub fn reason(&self, place: &Place) -> Option<Span> {
        let mut reason = None;
        place.for_each_node(&mut |node| reason = reason.or(self.reasons[node]));
        reason
    }

    /// The place of what a type of vectors or addresses holds.
    pub fn content(&self, data: DataId) -> &Place {
        &self.fields[data][CONTENT][0]
    }

    pub fn binder(&self, function: FunctionId, binder: &Binder) -> Place {
        match binder {
            Binder::Ignore => Place::Whole(NEVER),
            Binder::Variable(variable) => self.variables[function][*variable].clone(),
            Binder::Tuple(parts) => {
                Place::Tuple(parts.iter().map(|part| self.binder(function, part)).collect())
            }
        }
    }
}

/// Implications between nodes. A node is needed once enough of those that point to it are.
struct Graph {
    consequences: IndexVec<Node, Vec<Node>>,
    /// How many more of the nodes that point to each have to be needed.
    missing: IndexVec<Node, u8>,
    roots: Vec<(Node, Span)>,
}

impl Graph {
    /// The graph with only [`NEVER`] in it.
    fn new() -> Self {
        let mut graph =
            Self { consequences: IndexVec::new(), missing: IndexVec::new(), roots: Vec::new() };
        graph.node();
        graph
    }

    /// A node that is needed as soon as one that points to it is.
    fn node(&mut self) -> Node {
        self.node_with(1)
    }

    fn node_with(&mut self, premises: u8) -> Node {
        self.missing.push(premises);
        self.consequences.push(Vec::new())
    }

    fn place(&mut self, program: &Program, ty: &Type) -> Place {
        match ty {
            Type::Tuple(parts) => {
                Place::Tuple(parts.iter().map(|part| self.place(program, part)).collect())
            }
            // The heap is always passed on. What it holds is needed class by class.
            _ if program.is_heap(ty) => {
                let heap = self.node();
                self.roots.push((heap, program.functions[program.start].span));
                Place::Whole(heap)
            }
            _ => Place::Whole(self.node()),
        }
    }

    /// Where a part of `target` is needed, so is that part of `source`.
    fn link(&mut self, target: &Place, source: &Place) {
        match source {
            Place::Whole(source) => {
                target.for_each_node(&mut |node| self.consequences[node].push(*source));
            }
            Place::Tuple(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    self.link(target.component(index), part);
                }
            }
        }
    }

    /// A place that is needed whole if any part of this one is.
    fn any(&mut self, place: &Place) -> Place {
        let any = Place::Whole(self.node());
        self.link(place, &any);
        any
    }

    /// The parts of `place`, each needed only if `condition` is too.
    fn both(&mut self, condition: &Place, place: &Place) -> Place {
        match place {
            Place::Tuple(parts) => {
                Place::Tuple(parts.iter().map(|part| self.both(condition, part)).collect())
            }
            Place::Whole(_) => {
                let both = Place::Whole(self.node_with(2));
                self.link(condition, &both);
                self.link(place, &both);
                both
            }
        }
    }

    fn solve(mut self) -> IndexVec<Node, Option<Span>> {
        let mut reasons = index_vec::index_vec![None; self.missing.len()];
        let mut pending = VecDeque::from(self.roots);
        while let Some((node, reason)) = pending.pop_front() {
            if self.missing[node] == 1 {
                reasons[node] = Some(reason);
                pending.extend(self.consequences[node].iter().map(|&next| (next, reason)));
            }
            self.missing[node] = self.missing[node].saturating_sub(1);
        }
        reasons
    }
}

struct Rules<'a> {
    program: &'a Program,
    goal: Goal,
    demand: &'a Demand,
    graph: &'a mut Graph,
    function: FunctionId,
}

impl Rules<'_> {
    fn term(&mut self, term: &Term, target: &Place) {
        let Self { program, demand, function, .. } = *self;
        match term {
            Term::Stop(_) => {}
            Term::Return(value) => self.expr(value, target),
            Term::Let(binder, value, body) => {
                self.term(value, &demand.binder(function, binder));
                self.term(body, target);
            }
            Term::Call(callee, arguments) => {
                self.graph.link(target, &demand.results[*callee]);
                for (argument, &parameter) in
                    arguments.iter().zip(&program.functions[*callee].parameters)
                {
                    self.expr(argument, &demand.variables[*callee][parameter]);
                }
            }
            Term::Effect(effect, arguments, span) => {
                if self.goal == Goal::Behaviour || *effect == Effect::Emit {
                    arguments.iter().for_each(|argument| self.need(argument, *span));
                }
            }
            Term::If(subject, ..) | Term::Match(subject, ..) => {
                if self.goal == Goal::Behaviour {
                    self.need(subject, program.functions[function].span);
                }
                self.arms(term);
                term.subterms().into_iter().for_each(|branch| self.term(branch, target));
            }
        }
    }

    /// A field that an arm needs is needed in its type, and makes the subject needed.
    fn arms(&mut self, term: &Term) {
        let Term::Match(subject, arms, _) = term else { return };
        let Type::Data(data) = self.type_of(subject) else { return };
        let whole = Place::Whole(self.graph.node());
        for arm in arms {
            for (&variable, field) in
                arm.fields.iter().zip(&self.demand.fields[data][arm.constructor])
            {
                let variable = &self.demand.variables[self.function][variable];
                self.graph.link(variable, field);
                self.graph.link(variable, &whole);
            }
        }
        self.expr(subject, &whole);
    }

    fn need(&mut self, expr: &Expr, reason: Span) {
        let root = self.graph.node();
        self.graph.roots.push((root, reason));
        self.expr(expr, &Place::Whole(root));
    }

    fn type_of(&self, expr: &Expr) -> Type {
        self.program.type_of(&self.program.functions[self.function], expr)
    }

    fn expr(&mut self, expr: &Expr, target: &Place) {
        let demand = self.demand;
        match expr {
            Expr::Bool(_) | Expr::Int(_) | Expr::Real(_) | Expr::State(_) => {}
            Expr::String(string) => self.graph.link(target, &demand.strings[*string]),
            Expr::Variable(variable) => {
                self.graph.link(target, &demand.variables[self.function][*variable]);
            }
            Expr::Tuple(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    self.expr(part, target.component(index));
                }
            }
            Expr::Construct(data, constructor, values) => {
                for (value, field) in values.iter().zip(&demand.fields[*data][*constructor]) {
                    let place = self.graph.both(target, field);
                    self.expr(value, &place);
                }
            }
            Expr::Field(whole, index) => {
                let place = match self.type_of(whole) {
                    Type::Data(data) => {
                        self.graph.link(target, &demand.fields[data][0][*index]);
                        self.graph.any(target)
                    }
                    Type::Tuple(types) => {
                        let mut parts = vec![Place::Whole(NEVER); types.len()];
                        parts[*index] = target.clone();
                        Place::Tuple(parts.into())
                    }
                    other => unreachable!("a field of {other:?}"),
                };
                self.expr(whole, &place);
            }
            Expr::Operation(Operator::Access(access, data), operands) => {
                self.access(*access, *data, operands, target);
            }
            Expr::Operation(Operator::Builtin(_), _) if self.goal == Goal::Events => {
                self.graph.link(target, &demand.computed_strings);
            }
            Expr::Operation(_, operands) => {
                operands.iter().for_each(|operand| self.expr(operand, target));
            }
            Expr::If(test, yes, no) => {
                if self.goal == Goal::Behaviour {
                    let any = self.graph.any(target);
                    self.expr(test, &any);
                }
                self.expr(yes, target);
                self.expr(no, target);
            }
        }
    }

    fn access(&mut self, access: Access, data: DataId, operands: &[Expr], target: &Place) {
        use Access::*;
        let content = self.demand.content(data);
        let is_needed = self.graph.any(target);
        let (written, position) = match (access, operands) {
            (Get | Load, [container, position]) => {
                self.graph.link(target, content);
                self.expr(container, &is_needed);
                (None, Some(position))
            }
            (Fill, [length, element]) => (Some(element), Some(length)),
            (Set, [vector, index, element]) => {
                self.expr(vector, &is_needed);
                (Some(element), Some(index))
            }
            (Store, [heap, address, value]) => {
                self.expr(heap, &is_needed);
                let is_read = self.graph.any(content);
                self.position(address, &is_read);
                (Some(value), None)
            }
            (Extend, [heap, value @ ..]) => {
                self.expr(heap, &is_needed);
                (value.first(), None)
            }
            (Fresh, _) => return self.graph.link(target, &self.demand.allocations[data]),
            _ => return operands.iter().for_each(|address| self.position(address, &is_needed)),
        };
        position.into_iter().for_each(|position| self.position(position, &is_needed));
        if let Some(value) = written {
            let place = self.graph.both(&is_needed, content);
            self.expr(value, &place);
        }
    }

    /// An index or an address picks a value, and is no part of it.
    fn position(&mut self, position: &Expr, is_needed: &Place) {
        if self.goal == Goal::Behaviour {
            self.expr(position, is_needed);
        }
    }
}
