//! Runs a strategy for a while at one input, to see whether its run is worth a proof.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::plans::draw_rule;
use crate::base::budget::Budget;
use crate::base::value::Value;
use crate::calculus::term::{Ending, Expr, Term};
use crate::engine::strategies::Choices;
use crate::kernel::endless::recurrence::Stem;
use crate::kernel::endless::run::{Event, Run};

/// After how many calls a run is judged.
const CHECKPOINTS: [usize; 4] = [128, 512, 2048, 8192];

/// Up to which of those checkpoints a run goes on while its priority is odd, and while it is even.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub odd: usize,
    pub even: usize,
}

impl Patience {
    pub const LAST: usize = CHECKPOINTS.len() - 1;
    pub const BRIEF: Self = Self { odd: 0, even: 1 };
}

/// A loop may have phases that no event tells apart, so a second stem has so many more rounds.
const LATER: usize = 64;

pub(super) struct Trials<'a> {
    choices: &'a Choices,
    /// The position of each choice, by the address of its term.
    positions: FxHashMap<*const Term, usize>,
}

/// How a run begins: its inputs, and a number of choices that are drawn from a seed.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Opening {
    pub inputs: Vec<Value>,
    pub drawn: usize,
    pub seed: u64,
}

pub(super) enum Outlook {
    Rejected,
    /// It has stopped, with these choices.
    Accepted(Vec<Expr>),
    /// It goes on, and not with an odd priority. Each stem ends at a call that has not returned.
    Recurs(Vec<Stem>),
}

/// What a run has done so far. Its times count calls.
#[derive(Default)]
struct History {
    calls: usize,
    choices: Vec<Expr>,
    /// When each term was last met, with the priority if it is a mark.
    last_seen: FxHashMap<(*const Term, Option<u32>), usize>,
    /// The calls that have not returned, with the depth of each.
    open: Vec<(usize, usize)>,
    /// When the last choice of the opening was made.
    opened: usize,
}

impl<'a> Trials<'a> {
    pub fn new(choices: &'a Choices) -> Self {
        let mut positions = FxHashMap::default();
        for function in &choices.informed.program.functions {
            function.body.visit(&mut |term| {
                if matches!(term, Term::Effect(effect, ..) if effect.is_choice()) {
                    positions.insert(std::ptr::from_ref(term), positions.len());
                }
            });
        }
        Self { choices, positions }
    }

    pub fn outlook(
        &self,
        rules: &[Expr],
        opening: &Opening,
        patience: Patience,
        budget: &Budget,
    ) -> Outlook {
        let Some(mut run) = Run::new(&self.choices.informed, &opening.inputs) else {
            return Outlook::Rejected;
        };
        let (mut history, mut random) = (History::default(), Rng::with_seed(opening.seed));
        while budget.check().is_ok() {
            // A run whose numbers have grown too long is judged as far as it has got.
            let Some(event) = run.advance() else { return history.outlook(opening) };
            let seen = match event {
                Event::Stop(Ending::Accept) => return Outlook::Accepted(history.choices),
                Event::Stop(_) => break,
                Event::Return => None,
                Event::Mark(term, priority) => Some((term, Some(priority))),
                Event::Call(term) => {
                    let limit = || if history.is_odd() { patience.odd } else { patience.even };
                    if CHECKPOINTS.binary_search(&history.calls).is_ok_and(|it| it >= limit()) {
                        return history.outlook(opening);
                    }
                    history.calls += 1;
                    history.open.push((history.calls, run.depth()));
                    Some((term, None))
                }
                Event::Choice(term) => {
                    let position = self.positions[&std::ptr::from_ref(term)];
                    let (choice, mut rule) = (&self.choices.all[position], &rules[position]);
                    if history.choices.len() < opening.drawn {
                        rule = &choice.rules[draw_rule(choice, &mut random)];
                        history.opened = history.calls;
                    }
                    let Some(outcome) = run.constant(rule) else { return history.outlook(opening) };
                    history.choices.push(outcome.clone());
                    if run.choose(outcome).is_none() {
                        break;
                    }
                    Some((term, None))
                }
            };
            if let Some((term, priority)) = seen {
                history.last_seen.insert((std::ptr::from_ref(term), priority), history.calls);
            }
            while history.open.pop_if(|(_, depth)| *depth > run.depth()).is_some() {}
        }
        Outlook::Rejected
    }
}

impl History {
    fn is_recent(&self, time: usize) -> bool {
        2 * time >= self.calls
    }

    /// The least priority of late. With none, the run is in a long call that returns.
    fn least(&self) -> Option<u32> {
        let recent = self.last_seen.iter().filter(|(_, time)| self.is_recent(**time));
        recent.filter_map(|((_, priority), _)| *priority).min()
    }

    fn is_odd(&self) -> bool {
        self.least().is_some_and(|least| least % 2 == 1)
    }

    /// The stems end after the last thing that has not happened again of late.
    fn outlook(self, opening: &Opening) -> Outlook {
        if self.is_odd() {
            return Outlook::Rejected;
        }
        let past = self.last_seen.values().copied().filter(|&time| !self.is_recent(time));
        let settled = past.fold(self.opened, usize::max);
        let later = self.open.iter().map(|(calls, _)| *calls).filter(|&calls| calls > settled);
        let stem =
            |calls| Stem { inputs: opening.inputs.clone(), choices: self.choices.clone(), calls };
        let count = if self.least().is_some() { 2 } else { 0 };
        Outlook::Recurs(later.step_by(LATER).take(count).map(stem).collect())
    }
}
