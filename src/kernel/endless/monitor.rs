//! Turns a product with marks into one without, which may stop to ask about each step.
//!
//! Before each call within a recursion that may not return, a run can choose to hand an unknown
//! function the step's priority and the features of both calls. It is accepted if the answer is
//! `true`. The runs that stopped accepted before still do.
//!
//! Invariant: a step's priority is the least that is marked between the two entries, in calls that
//! have returned too. So those calls hand back their least priority, through their tail calls.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::features::{self, Feature, Reader, add_function};
use crate::base::objective::Target;
use crate::base::source::Span;
use crate::calculus::simplify::simplify;
use crate::calculus::store::{SlotId, Stateful, pass_store};
use crate::calculus::term::{
    Arm, Binder, Constructor, Data, DataId, DataKind, Effect, Ending, Expr, Function, FunctionId,
    Operator, Program, Role, Term, Type, Variable, VariableId,
};
use crate::calculus::termination::always_returns;
use crate::calculus::validate::validate;
use crate::logic::term::Name;
use crate::product::Product;

/// The least priority since the running function was entered, as an int.
const SINCE_ENTRY: SlotId = SlotId::from_raw_unchecked(0);
/// The same since the call that will return was made. It is a constructor, so that the clauses get
/// a summary for each.
const IN_CALL: SlotId = SlotId::from_raw_unchecked(1);

pub(super) struct Monitor {
    pub product: Product,
    /// What is shown of the calls of each function.
    pub features: IndexVec<FunctionId, Vec<Feature>>,
    /// The caller and the callee, by the name of the unknown function that is asked about them.
    pub steps: FxHashMap<Name, [FunctionId; 2]>,
    /// Those that a step can have, in order. The last one is odd, and says that there is no mark.
    pub priorities: Vec<u32>,
}

impl Monitor {
    pub fn new(product: &Product, is_shown: impl Fn(FunctionId, &Feature) -> bool) -> Self {
        let (priorities, mut product) = (priorities(product), product.clone());
        let program = &mut product.program;
        let mut reader = Reader::new(program);
        let mut features = index_vec![Vec::new(); program.functions.len()];
        let (mut questions, mut steps) = (FxHashMap::default(), FxHashMap::default());
        for members in program.call_components() {
            if !program.is_recursive(&members) || always_returns(program, &members) {
                continue;
            }
            for &member in &members {
                features[member] = features::of(program, &program.functions[member]);
                features[member].retain(|it| is_shown(member, it) && reader.prepare(it, program));
            }
            for &caller in &members {
                for callee in callees(program, caller).filter(|it| members.contains(it)) {
                    let shown = features[caller].iter().chain(&features[callee]);
                    let types = [Type::Int].into_iter().chain(shown.map(Feature::value_type));
                    let name = format!("step {} to {}", caller.index(), callee.index());
                    steps.insert(name.as_str().into(), [caller, callee]);
                    let id = add_function(
                        program,
                        name,
                        Role::Unknown,
                        &types.collect_vec(),
                        Type::Bool,
                    );
                    program.functions[id].body = Term::Return(Expr::Bool(true));
                    questions.insert([caller, callee], id);
                }
            }
        }
        let levels = Levels::new(program, &priorities);
        let (marks, reports) = marks_and_reports(program, &questions);
        let writer = Writer { program, reader, features: &features, questions, levels, marks };
        let watched = program.clone().map_functions(|id, function| {
            function.map_body(|body, function| writer.function(id, body, function, reports[id]))
        });
        let slots = [Type::Int, Type::Data(writer.levels.data)];
        let slots = slots.into_iter().map(|ty| Variable { name: "least".into(), ty });
        *program = pass_store(watched, slots.collect());
        simplify(program);
        validate(program);
        product.objective.target = Target::Acceptance;
        Self { product, features, steps, priorities }
    }
}

fn callees(program: &Program, function: FunctionId) -> impl Iterator<Item = FunctionId> + use<> {
    let mut callees = BTreeSet::new();
    program.functions[function].body.for_each_callee(&mut |it| _ = callees.insert(it));
    callees.into_iter()
}

/// All that can be marked, and an odd one above them.
fn priorities(product: &Product) -> Vec<u32> {
    fn values(mark: &Expr, of_events: &BTreeSet<u32>) -> Vec<u32> {
        match mark {
            Expr::Int(priority) => vec![priority.try_into().expect("a priority is small")],
            Expr::Operation(Operator::Priority, _) => of_events.iter().copied().collect(),
            Expr::If(_, yes, no) => [values(yes, of_events), values(no, of_events)].concat(),
            Expr::Operation(Operator::Add, parts) => {
                let [first, second] = [&parts[0], &parts[1]].map(|it| values(it, of_events));
                first.iter().cartesian_product(&second).map(|(a, b)| a + b).collect()
            }
            _ => unreachable!("a mark is made of constants and the automaton's priorities"),
        }
    }
    let transitions = product.automaton.states.iter().flat_map(|state| &state.transitions);
    let (of_events, mut marked) = (transitions.map(|it| it.priority).collect(), BTreeSet::new());
    for function in &product.program.functions {
        function.body.visit(&mut |term| {
            if let Term::Effect(Effect::Mark, mark, _) = term {
                marked.extend(values(&mark[0], &of_events));
            }
        });
    }
    let unmarked = marked.last().map_or(1, |highest| (highest + 1) | 1);
    marked.into_iter().chain([unmarked]).collect()
}

/// For each function, whether it has to keep its least priority, and whether to hand that back.
fn marks_and_reports(
    program: &Program,
    questions: &FxHashMap<[FunctionId; 2], FunctionId>,
) -> (IndexVec<FunctionId, bool>, IndexVec<FunctionId, bool>) {
    let mut marks = index_vec![false; program.functions.len()];
    let mut pending = Vec::new();
    for &[caller, _] in questions.keys() {
        marks[caller] = true;
        program.functions[caller].body.visit(&mut |term| {
            if let Term::Let(_, first, _) = term {
                first.for_each_callee(&mut |callee| pending.push(callee));
            }
        });
    }
    for members in program.call_components() {
        let mut is_marking = false;
        for &member in &members {
            is_marking |= marks[member] || callees(program, member).any(|it| marks[it]);
            let body = &program.functions[member].body;
            body.visit(&mut |term| is_marking |= matches!(term, Term::Effect(Effect::Mark, ..)));
        }
        members.into_iter().for_each(|member| marks[member] = is_marking);
    }
    let mut reports = index_vec![false; program.functions.len()];
    while let Some(function) = pending.pop() {
        if marks[function] && !std::mem::replace(&mut reports[function], true) {
            pending.extend(callees(program, function));
        }
    }
    (marks, reports)
}

/// The priorities as the constructors of a type.
struct Levels {
    data: DataId,
    values: Vec<Expr>,
}

impl Levels {
    fn new(program: &mut Program, priorities: &[u32]) -> Self {
        let constructor = |it| Constructor { name: format!("Least_{it}"), fields: Vec::new() };
        let constructors = priorities.iter().map(constructor).collect();
        let data = Data { name: "least priority".into(), kind: DataKind::Variant, constructors };
        let values = priorities.iter().map(|&it| Expr::Int(it.into())).collect();
        Self { data: program.data.push(data), values }
    }

    fn unmarked(&self) -> Expr {
        self.values[self.values.len() - 1].clone()
    }

    fn level(&self, priority: &Expr) -> Expr {
        let constructor = |position| Expr::Construct(self.data, position, Vec::new());
        let lower = self.values.iter().enumerate().rev().skip(1);
        lower.fold(constructor(self.values.len() - 1), |higher, (position, value)| {
            let is_it = Expr::operation(Operator::Equal, [priority.clone(), value.clone()]);
            Expr::conditional(is_it, constructor(position), higher)
        })
    }

    fn priority(&self, level: Expr) -> Term<Stateful> {
        let arm = |(constructor, value): (usize, &Expr)| Arm {
            constructor,
            fields: Vec::new(),
            body: Term::Return(value.clone()),
        };
        Term::Match(level, self.values.iter().enumerate().map(arm).collect(), None)
    }
}

struct Writer<'a> {
    program: &'a Program,
    reader: Reader,
    features: &'a IndexVec<FunctionId, Vec<Feature>>,
    /// The unknown function for a caller and a callee.
    questions: FxHashMap<[FunctionId; 2], FunctionId>,
    levels: Levels,
    marks: IndexVec<FunctionId, bool>,
}

/// A sequence of bindings that is being written in one function.
struct Block<'a> {
    variables: &'a mut IndexVec<VariableId, Variable>,
    span: Span,
    bindings: Vec<(Binder, Term<Stateful>)>,
}

impl Block<'_> {
    fn bind(&mut self, ty: Type, value: Term<Stateful>) -> Expr {
        let variable = self.variables.push(Variable::temporary(ty));
        self.bindings.push((Binder::Variable(variable), value));
        Expr::Variable(variable)
    }

    fn read(&mut self, slot: SlotId, ty: Type) -> Expr {
        self.bind(ty, Term::Effect(Stateful::Read(slot), Vec::new(), self.span))
    }

    fn set(&mut self, operation: Stateful, value: Expr) {
        self.bindings.push((Binder::Ignore, Term::Effect(operation, vec![value], self.span)));
    }

    /// The lesser of a priority and the least since the entry.
    fn least_with(&mut self, priority: Expr) -> Expr {
        let (least, other) =
            (self.read(SINCE_ENTRY, Type::Int), self.bind(Type::Int, Term::Return(priority)));
        let is_less = Expr::operation(Operator::Less, [other.clone(), least.clone()]);
        self.bind(Type::Int, Term::Return(Expr::conditional(is_less, other, least)))
    }

    fn mark(&mut self, priority: Expr) {
        let least = self.least_with(priority);
        self.set(Stateful::Write(SINCE_ENTRY), least);
    }

    /// Ends the bindings from a position on with a term.
    fn close(&mut self, from: usize, last: Term<Stateful>) -> Term<Stateful> {
        let bindings = self.bindings.drain(from..).rev();
        bindings.fold(last, |rest, (binder, value)| Term::bind(binder, value, rest))
    }
}

/// Where a term stands in its function.
#[derive(Clone, Copy)]
enum Position<'a> {
    Inner,
    /// With the least priority of the call before this entry, if the function hands one back.
    Tail(Option<&'a Expr>),
}

impl Writer<'_> {
    fn function(
        &self,
        id: FunctionId,
        body: Term,
        function: &mut Function<Stateful>,
        reports: bool,
    ) -> Term<Stateful> {
        if !self.marks[id] {
            return lifted(body);
        }
        let (variables, span) = (&mut function.variables, function.span);
        let mut block = Block { variables, span, bindings: Vec::new() };
        block.set(Stateful::Allocate(SINCE_ENTRY), self.levels.unmarked());
        let earlier = reports.then(|| self.least_in_call(&mut block));
        if !reports {
            block.set(Stateful::Allocate(IN_CALL), self.levels.level(&self.levels.unmarked()));
        }
        let body = self.term(id, body, Position::Tail(earlier.as_ref()), &mut block);
        block.close(0, body)
    }

    fn least_in_call(&self, block: &mut Block<'_>) -> Expr {
        let level = block.read(IN_CALL, Type::Data(self.levels.data));
        block.bind(Type::Int, self.levels.priority(level))
    }

    fn term(
        &self,
        id: FunctionId,
        term: Term,
        position: Position<'_>,
        block: &mut Block<'_>,
    ) -> Term<Stateful> {
        let start = block.bindings.len();
        let last = match term {
            Term::Let(binder, first, rest) => {
                let first = self.term(id, *first, Position::Inner, block);
                Term::bind(binder, first, self.term(id, *rest, position, block))
            }
            Term::If(test, yes, no) => {
                let yes = self.term(id, *yes, position, block);
                Term::branch(test, yes, self.term(id, *no, position, block))
            }
            Term::Match(subject, arms, default) => {
                Term::map_arms(subject, arms, default, |it| self.term(id, it, position, block))
            }
            Term::Stop(ending) => Term::Stop(ending),
            Term::Effect(Effect::Mark, mut priority, _) => {
                block.mark(priority.remove(0));
                self.leave(Term::unit(), position, block)
            }
            Term::Call(callee, arguments) if self.marks[callee] => {
                let asking = self.ask(id, callee, &arguments, block);
                let call = self.call(callee, arguments, position, block);
                let call = block.close(start, call);
                let Some(asking) = asking else { return call };
                let choice = Term::Effect(Stateful::Effect(Effect::Choose), Vec::new(), block.span);
                Term::branch(block.bind(Type::Bool, choice), asking, call)
            }
            leaf => self.leave(lifted(leaf), position, block),
        };
        block.close(start, last)
    }

    /// Before the last thing that a function does, its least priority joins that of the call.
    fn leave(
        &self,
        last: Term<Stateful>,
        position: Position<'_>,
        block: &mut Block<'_>,
    ) -> Term<Stateful> {
        if let Position::Tail(Some(earlier)) = position {
            let least = block.least_with(earlier.clone());
            block.set(Stateful::Write(IN_CALL), self.levels.level(&least));
        }
        last
    }

    /// Of a function that may mark.
    fn call(
        &self,
        callee: FunctionId,
        arguments: Vec<Expr>,
        position: Position<'_>,
        block: &mut Block<'_>,
    ) -> Term<Stateful> {
        let call = Term::Call(callee, arguments);
        if let Position::Tail(_) = position {
            return self.leave(call, position, block);
        }
        block.set(Stateful::Write(IN_CALL), self.levels.level(&self.levels.unmarked()));
        let result = block.bind(self.program.functions[callee].result.clone(), call);
        let least = self.least_in_call(block);
        block.mark(least);
        Term::Return(result)
    }

    /// The end of a run that asks about a call, if that is a step.
    fn ask(
        &self,
        caller: FunctionId,
        callee: FunctionId,
        arguments: &[Expr],
        block: &mut Block<'_>,
    ) -> Option<Term<Stateful>> {
        let (question, start) = (*self.questions.get(&[caller, callee])?, block.bindings.len());
        let parameters = Expr::variables(&self.program.functions[caller].parameters);
        let mut shown = vec![block.read(SINCE_ENTRY, Type::Int)];
        for (function, arguments) in [(caller, &parameters[..]), (callee, arguments)] {
            for feature in &self.features[function] {
                let value = self.reader.read(feature, arguments, self.program, block.variables);
                shown.push(block.bind(feature.value_type(), lifted(value)));
            }
        }
        let breaks = block.bind(Type::Bool, Term::Call(question, shown));
        let [accept, reject] = [Ending::Accept, Ending::Reject].map(Term::Stop);
        Some(block.close(start, Term::branch(breaks, accept, reject)))
    }
}

fn lifted(term: Term) -> Term<Stateful> {
    term.map_effects(&mut |effect, arguments, span| {
        Term::Effect(Stateful::Effect(effect), arguments, span)
    })
}
