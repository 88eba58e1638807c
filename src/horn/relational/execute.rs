//! Follows the executor along all paths through a body, and joins them where they meet.

use std::collections::BTreeMap;

use super::calls::Call;
use super::path::{Outcomes, Path};
use super::{Generator, Halt};
use crate::calculus::term::{Expr, FunctionId};
use crate::cps::term::Answer;
use crate::logic::term::{Sort, Term};
use crate::symbolic::execute::{Backend, Control, Event, Target};
use crate::symbolic::value::Value;

/// How many times one piece of a body may be run, for paths that are kept apart.
pub(super) const WIDTH: usize = 8;

/// The work of one attempt, in nodes visited and atoms written.
const STEPS: usize = 400_000;

/// The parts of one symbolic value.
pub(super) const VALUE_PARTS: usize = 4_000;

/// How the results of a body will be used.
#[derive(Clone, Copy)]
pub(super) struct Use {
    /// Whether they are those of the whole task, and so may go straight to the task's caller.
    pub is_last: bool,
    /// How many paths may stay apart: see [`WIDTH`].
    pub width: usize,
}

impl Use {
    /// By the rest of a task.
    pub const INNER: Self = Self { is_last: false, width: WIDTH };

    /// What is left for each of the outcomes.
    fn shared(self, outcomes: &Outcomes) -> Self {
        Self { width: (self.width / outcomes.len().max(1)).max(1), ..self }
    }
}

/// A path that hands a value to a continuation.
struct Exit {
    path: Path,
    target: Target,
    value: Value,
}

type Exits = Result<Vec<Exit>, Halt>;

impl Backend for (&mut Generator<'_>, &mut Path) {
    type Halt = Halt;

    fn operand(&mut self, value: Value) -> Result<Value, Halt> {
        value.count(VALUE_PARTS, |_| false).ok_or(Halt::TooLarge)?;
        Ok(value.map_terms(&mut |term| self.0.abbreviate(term, self.1)))
    }
}

impl<'a> Generator<'a> {
    /// Runs a function's body from its beginning.
    pub(super) fn run_function(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
        path: Path,
        usage: Use,
    ) -> Result<Outcomes, Halt> {
        let exits = self.run(Control::enter(self.domain, function, arguments), path, usage)?;
        Ok(exits.into_iter().map(|exit| (exit.path, exit.value)).collect())
    }

    /// If the next step has a continuation of its own, the paths that reach that are joined.
    fn run(&mut self, control: Control<'a>, path: Path, usage: Use) -> Exits {
        self.step()?;
        let Some(site) = self.domain.returns.bound_by(control.answer) else {
            return self.follow(control, path, usage);
        };
        let fork = self.fork(&path);
        let exits = self.follow(control.clone(), path, usage)?.into_iter();
        let (arrivals, mut exits): (Vec<Exit>, _) = exits.partition(|it| it.target == Some(site));
        let arrivals = arrivals.into_iter().map(|exit| (exit.path, exit.value)).collect();
        let joined = self.join(&fork, arrivals, control.function, usage.width);
        let usage = usage.shared(&joined);
        for (path, value) in joined {
            let resumed = Control::resume(self.domain, site, &control.environment, value);
            exits.extend(self.run(resumed, path, usage)?);
        }
        Ok(exits)
    }

    fn follow(&mut self, mut control: Control<'a>, mut path: Path, usage: Use) -> Exits {
        let site = std::ptr::from_ref(control.answer).addr();
        let Some(event) = control.step(self.domain, &mut (&mut *self, &mut path))? else {
            return self.run(control, path, usage);
        };
        let (conditions, ways) = match event {
            Event::Reject => return Ok(Vec::new()),
            Event::Accept => {
                self.accept(&path);
                return Ok(Vec::new());
            }
            Event::Return(value, target) => return Ok(vec![Exit { path, target, value }]),
            Event::Call(callee, arguments, target) => {
                let usage = Use { is_last: usage.is_last && target.is_none(), ..usage };
                let outcomes =
                    self.call(Call { callee, site, usage }, &arguments, &path)?.into_iter();
                return Ok(outcomes.map(|(path, value)| Exit { path, target, value }).collect());
            }
            Event::Match(subject) => return self.run_match(&control, &subject, &path, usage),
            Event::Draw(draw) => {
                let Some([low, high]) = draw.range.clone() else {
                    let chosen = self.any_int(site, draw.name);
                    return self.run(control.drawn(&draw, chosen), path, usage);
                };
                let drawn = self.names.fresh(draw.name, Sort::Int).term();
                path.assume(low.at_most(drawn.clone()).and(drawn.clone().at_most(high)));
                return self.run(control.drawn(&draw, drawn), path, usage);
            }
            Event::Earn(amount, rest) => {
                let earned = path.earned.clone() + self.amount(&amount)?;
                path.earned = self.abbreviate(&earned, &mut path);
                return self.run(control.at(rest), path, usage);
            }
            Event::Mark(_, rest) => return self.run(control.at(rest), path, usage),
            Event::Test(test, ways) => ([test.clone(), !test], ways),
            Event::Choice(None, ways) => ([Term::TRUE, Term::TRUE], ways),
            Event::Choice(Some(chance), ways) => {
                ([chance.clone().greater(Term::int(0)), chance.less(Term::int(1))], ways)
            }
        };
        let mut exits = Vec::new();
        for (condition, way) in conditions.iter().zip(ways) {
            if let Some(path) = path.given(condition) {
                exits.extend(self.run(control.at(way), path, usage)?);
            }
        }
        Ok(exits)
    }

    pub(super) fn step(&mut self) -> Result<(), Halt> {
        self.steps += 1;
        self.budget.check()?;
        if self.steps > STEPS { Err(Halt::TooLarge) } else { Ok(()) }
    }

    fn run_match(
        &mut self,
        control: &Control<'a>,
        subject: &Value,
        path: &Path,
        usage: Use,
    ) -> Exits {
        let fork = self.fork(path);
        // The default comes last.
        let mut by_arm: BTreeMap<usize, Outcomes> = BTreeMap::new();
        for (path, node) in self.constructors(subject, path)? {
            let arm = control.arm_for(&node.cases()[0].form).unwrap_or(usize::MAX);
            by_arm.entry(arm).or_default().push((path, node));
        }
        let mut exits = Vec::new();
        for outcomes in by_arm.into_values() {
            // Joining all into one keeps an arm's fields in one case, and runs the arm once.
            let allowed = if outcomes.len() <= usage.width { usage.width } else { 1 };
            let outcomes = self.join(&fork, outcomes, control.function, allowed);
            let usage = usage.shared(&outcomes);
            for (path, node) in outcomes {
                let Some(mut arm) = control.matched(&node.cases()[0].form) else { continue };
                // Within the arm, the subject is known to be this node.
                if let Answer::Match(Expr::Variable(subject), ..) = control.answer {
                    arm.environment.insert_mut(*subject, node);
                }
                exits.extend(self.run(arm, path, usage)?);
            }
        }
        Ok(exits)
    }
}
