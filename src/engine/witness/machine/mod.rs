//! Runs the product on symbolic values, one path at a time, up to its next branch.

mod effects;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::path::{Fact, Path, Split};
use super::range::Sign;
use super::stack::{FrameId, Resumption, Stacks};
use super::store::{ENTRY_BYTES, Node, Slot, Store, Symbolic};
use crate::base::number::{Integer, Rational};
use crate::calculus::term::{Binder, Ending, FunctionId, Term, Type};
use crate::engine::Question;
use crate::engine::inputs::smallest::Smallest;
use crate::logic::cases::Case;
use crate::logic::claim::{self, Partial};

#[derive(Clone)]
pub(super) struct State<'a> {
    pub stage: Stage<'a>,
    pub path: Path,
    /// What the run is worth if it is accepted now: its reward, or else 1.
    pub worth: Symbolic,
    variables: Vec<Option<Symbolic>>,
    stack: Option<FrameId>,
    /// The position of its last choice in [`Machine::choices`].
    last_choice: Option<usize>,
    /// Whether to look for this state among those seen, at the next call.
    may_recur: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Stage<'a> {
    /// Before `assume`.
    Starting,
    Running(&'a Term),
    /// The run is accepted, and is to be compared with `at-most`.
    Accepted,
    /// No run: `at-most` has to admit the 0 of an input that has none.
    Idle,
}

/// Why [`Machine::run`] has returned.
pub(super) enum Event<'a> {
    /// It has used up its steps.
    Paused,
    /// The state has been replaced by these.
    Branched(Vec<State<'a>>),
    Accepted,
    /// At the example's inputs, the worth is above `at-most`.
    Violated,
    /// Nothing new can come of this state.
    Finished,
    /// It could not be followed further.
    Lost,
}

/// All that the future of a run depends on at a call, but for the constant in its worth.
#[derive(PartialEq, Eq, Hash)]
struct Configuration {
    function: FunctionId,
    arguments: Box<[Symbolic]>,
    stack: Option<FrameId>,
    worth: Symbolic,
    facts: Vec<Fact>,
    holes: Vec<(Slot, Symbolic)>,
}

struct Choice {
    outcome: Symbolic,
    /// The position of the one before it on its path.
    previous: Option<usize>,
}

pub(super) struct Machine<'a> {
    question: &'a Question,
    pub store: Store,
    pub inputs: Vec<Symbolic>,
    pub smallest: Smallest<'a>,
    stacks: Stacks<'a>,
    /// Those of all paths.
    choices: Vec<Choice>,
    /// The greatest constant worth with which each was reached.
    seen: FxHashMap<Configuration, Rational>,
    /// The inputs that `at-most` needs at the end of a run.
    claimed: Vec<Symbolic>,
    pub steps: u64,
}

impl State<'_> {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.variables)
            + size_of_val(&*self.path.facts)
            + size_of_val(&*self.path.slots.raw)
    }

    /// Tells the places in the program apart.
    pub fn site(&self) -> usize {
        match self.stage {
            Stage::Running(term) => std::ptr::from_ref(term).addr(),
            _ => 0,
        }
    }

    fn bind(&mut self, binder: &Binder, value: Symbolic, store: &Store) {
        match (binder, store.node(value)) {
            (Binder::Ignore, _) => {}
            (Binder::Variable(variable), _) => self.variables[variable.index()] = Some(value),
            (Binder::Tuple(binders), Node::Tagged(_, parts)) => {
                binders
                    .iter()
                    .zip(parts)
                    .for_each(|(binder, &part)| self.bind(binder, part, store));
            }
            _ => unreachable!("the product is well typed"),
        }
    }
}

impl<'a> Machine<'a> {
    /// A machine, and the state from which all runs start.
    pub fn new(question: &'a Question) -> (Self, State<'a>) {
        let (mut store, mut path) = (Store::default(), Path::default());
        let program = &question.product.program;
        let fresh = program.free_inputs().map(|input| path.fresh(&input.ty, &mut store));
        let inputs: Vec<Symbolic> = fresh.collect();
        let is_claimed = question.at_most.as_ref().is_some_and(|it| it.number_at(&[]).is_none());
        let numbers =
            inputs.iter().filter(|&&it| is_claimed && matches!(store.node(it), Node::Number(_)));
        let claimed = numbers.copied().collect();
        let worth = store.constant(u8::from(!question.product.objective.pays_reward()).into());
        let (stacks, choices, seen) = Default::default();
        let state = State {
            stage: Stage::Starting,
            path,
            worth,
            variables: Vec::new(),
            stack: None,
            last_choice: None,
            may_recur: false,
        };
        let smallest = Smallest::new(program);
        (
            Self { question, store, inputs, smallest, stacks, choices, seen, claimed, steps: 0 },
            state,
        )
    }

    /// The example of the state's path must meet every fact.
    pub fn run(&mut self, state: &mut State<'a>, steps: usize) -> Event<'a> {
        state.may_recur = true;
        for _ in 0..steps {
            self.steps += 1;
            match self.step(state) {
                Ok(None) => {}
                Ok(Some(event)) => return event,
                Err(Split::Facts(facts)) => {
                    return Event::Branched(facts.map(|fact| self.narrowed(state, fact)).into());
                }
                Err(Split::Hole(slot, ty)) => {
                    return Event::Branched(self.filled(state, slot, &ty));
                }
                Err(Split::Lost) => return Event::Lost,
            }
        }
        Event::Paused
    }

    /// The choices of a run, in the example of `path`.
    pub fn choices(&self, state: &State<'a>, path: &Path) -> Option<Vec<Integer>> {
        let positions = std::iter::successors(state.last_choice, |&it| self.choices[it].previous);
        let outcomes =
            positions.map(|position| match self.store.node(self.choices[position].outcome) {
                Node::Number(number) => Some(path.value(number, &self.store)?.floor()),
                Node::Tagged(tag, _) => Some(Integer::from(*tag)),
                Node::Hole(..) => None,
            });
        let mut choices = outcomes.collect::<Option<Vec<_>>>()?;
        choices.reverse();
        Some(choices)
    }

    fn evaluator<'b>(&'b mut self, path: &'b Path) -> Evaluator<'b> {
        Evaluator { product: &self.question.product, store: &mut self.store, path }
    }

    fn narrowed(&mut self, state: &State<'a>, fact: Fact) -> State<'a> {
        let mut state = state.clone();
        state.path.learn(fact, &mut self.store);
        state
    }

    /// One state for each shape that a hole can have. No input has a constructor with a field of an
    /// empty type, and what a path through one earns would be taken for the reward of real runs.
    fn filled(&mut self, state: &State<'a>, slot: Slot, ty: &Type) -> Vec<State<'a>> {
        let program = &self.question.product.program;
        let shapes: Vec<&[Type]> = match ty {
            Type::Data(data) => {
                program.data[*data].constructors.iter().map(|it| &*it.fields).collect()
            }
            Type::String => vec![&[]; program.strings.len()],
            _ => vec![&[]; 2],
        };
        let shapes = shapes.into_iter().enumerate();
        let states =
            shapes.filter(|(_, types)| self.smallest.have_values(types)).map(|(tag, types)| {
                let mut state = state.clone();
                let fields = types.iter().map(|ty| state.path.fresh(ty, &mut self.store)).collect();
                state.path.slots[slot] = self.store.add(Node::Tagged(tag, fields));
                state
            });
        states.collect()
    }

    /// A step that is split leaves the state as it was.
    fn step(&mut self, state: &mut State<'a>) -> Result<Option<Event<'a>>, Split> {
        let term = match state.stage {
            Stage::Running(term) => term,
            Stage::Starting => return self.start(state).map(Some),
            Stage::Accepted | Stage::Idle => return self.judge(state).map(Some),
        };
        let mut evaluator = self.evaluator(&state.path);
        let values = evaluator.all(term.expressions(), &state.variables)?;
        match term {
            Term::Return(_) => self.give_back(state, values[0]),
            Term::Let(binder, first, rest) => {
                if let Term::Return(expr) = &**first {
                    let value = evaluator.expr(expr, &state.variables)?;
                    state.bind(binder, value, &self.store);
                    state.stage = Stage::Running(rest);
                } else {
                    let (below, variables) = (state.stack, &state.variables);
                    state.stack =
                        Some(self.stacks.push(below, binder, rest, variables, &mut self.store));
                    state.stage = Stage::Running(first);
                }
            }
            Term::Call(function, _) => {
                if std::mem::take(&mut state.may_recur) && self.has_seen(state, *function, &values)
                {
                    return Ok(Some(Event::Finished));
                }
                self.enter(state, *function, &values);
            }
            Term::If(_, then, otherwise) => {
                state.stage =
                    Stage::Running(if evaluator.truth(values[0])? { then } else { otherwise });
            }
            Term::Match(_, arms, default) => {
                let (tag, fields) = evaluator.open(values[0])?;
                let arm = arms.iter().find(|arm| arm.constructor == tag);
                for (variable, &field) in arm.iter().flat_map(|arm| &arm.fields).zip(fields) {
                    state.variables[variable.index()] = Some(field);
                }
                let body = arm.map(|arm| &arm.body).or(default.as_deref());
                state.stage = Stage::Running(body.ok_or(Split::Lost)?);
            }
            Term::Effect(effect, ..) => return self.perform(state, *effect, &values),
            Term::Stop(Ending::Accept) => {
                state.stage = Stage::Accepted;
                return Ok(Some(Event::Accepted));
            }
            Term::Stop(_) => return Ok(Some(Event::Finished)),
        }
        Ok(None)
    }

    fn start(&mut self, state: &State<'a>) -> Result<Event<'a>, Split> {
        let (question, inputs) = (self.question, self.inputs.clone());
        let is_admitted = claim::on_positions(&question.assume).holds();
        if !(self.evaluator(&state.path), &inputs[..]).truth(&is_admitted)? {
            return Ok(Event::Finished);
        }
        let idle = State {
            stage: Stage::Idle,
            worth: self.store.constant(Rational::ZERO),
            ..state.clone()
        };
        let mut running = state.clone();
        self.enter(&mut running, question.product.program.start, &inputs);
        Ok(Event::Branched(vec![running, idle]))
    }

    fn judge(&mut self, state: &State<'a>) -> Result<Event<'a>, Split> {
        let Some(at_most) = &self.question.at_most else { return Ok(Event::Finished) };
        let (inputs, worth) = (self.inputs.clone(), self.store.linear(state.worth).clone());
        let mut case = (self.evaluator(&state.path), &inputs[..]);
        let Partial { value, defined } = claim::on_positions(at_most);
        let limit =
            if case.truth(&defined)? { case.number(&value)? } else { return Err(Split::Lost) };
        let is_within = case.0.compare(&worth, Sign::NotPositive, &limit)?;
        Ok(if is_within { Event::Finished } else { Event::Violated })
    }

    fn enter(&self, state: &mut State<'a>, function: FunctionId, arguments: &[Symbolic]) {
        let function = &self.question.product.program.functions[function];
        state.variables.clear();
        state.variables.resize(function.variables.len(), None);
        for (parameter, &argument) in function.parameters.iter().zip(arguments) {
            state.variables[parameter.index()] = Some(argument);
        }
        state.stage = Stage::Running(&function.body);
    }

    fn give_back(&self, state: &mut State<'a>, value: Symbolic) {
        let frame = state.stack.expect("the start of a product never returns");
        let Resumption { binder, rest, below } = self.stacks.pop(frame, &mut state.variables);
        state.bind(binder, value, &self.store);
        (state.stage, state.stack) = (Stage::Running(rest), below);
    }

    /// Whether this call has been made before with at least this worth. It also forgets the facts
    /// that no longer matter: the example meets them, and nothing will change that part of it.
    fn has_seen(
        &mut self,
        state: &mut State<'a>,
        function: FunctionId,
        arguments: &[Symbolic],
    ) -> bool {
        let mut worth = state.path.simplified(self.store.linear(state.worth), &self.store);
        state.worth = self.store.add(Node::Number(worth.clone()));
        let earned = std::mem::take(&mut worth.constant);
        let worth = self.store.add(Node::Number(worth));

        let values = self.store.slots_of(arguments.iter().chain(&self.claimed).chain([&worth]));
        let on_stack = state.stack.map(|frame| self.stacks.slots(frame));
        let live = self.store.union([&values].into_iter().chain(on_stack));
        let (slots, facts) = state.path.tied_to(&live, &self.store);
        let holes = slots.into_iter().map(|slot| (slot, state.path.slots[slot]));
        let holes: Vec<_> =
            holes.filter(|(_, it)| matches!(self.store.node(*it), Node::Tagged(..))).collect();
        state.path.facts.clone_from(&facts);

        let bytes = 2 * ENTRY_BYTES + size_of_val(&*facts) + size_of_val(&*holes);
        let (arguments, stack) = (arguments.into(), state.stack);
        match self.seen.entry(Configuration { function, arguments, stack, worth, facts, holes }) {
            Entry::Occupied(before) if *before.get() >= earned => return true,
            Entry::Occupied(mut before) => *before.get_mut() = earned,
            Entry::Vacant(place) => {
                place.insert(earned);
                self.store.bytes += bytes;
            }
        }
        false
    }
}
