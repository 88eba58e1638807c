//! Races solvers and their option sets on one system, and checks the model of the first to finish.
//!
//! Two run at a time. The favourite keeps its lane until it ends; the others take turns in the
//! second one, with more time in each round.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use crate::base::budget::{Budget, Exhausted};
use crate::base::thread::spawn_deep;
use crate::horn::clause::{Model, System};
use crate::kernel::certificate::{Certificate, Validity};
use crate::solver::horn::Contender;
use crate::solver::reply::Reply;
use crate::solver::{Solver, SolverError};

/// The favourite is alone for a third of the time, within these limits. It mostly needs no more.
const SHORTEST_HEAD_START: Duration = Duration::from_millis(150);
const LONGEST_HEAD_START: Duration = Duration::from_secs(2);

const FIRST_TURN: Duration = Duration::from_secs(3);
const TURN_GROWTH: u32 = 4;

/// The solvers, and where their progress is told.
#[derive(Clone, Copy)]
pub(super) struct Panel<'a> {
    pub solvers: &'a [Solver],
    pub log: &'a (dyn Fn(String) + Sync),
}

impl Panel<'_> {
    pub fn has_spacer(self) -> bool {
        self.solvers.iter().any(Solver::starts_quickly)
    }

    /// Whoever names only other solvers than these wants to see what they can do. Then nothing is
    /// proved unless one says `sat`, and no witness is sought unless one says `unsat`.
    pub fn is_on_trial(self) -> bool {
        !self.solvers.iter().any(Solver::is_assisted)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Solved {
    /// It has been checked against every clause.
    Model { model: Model, solver: String },
    /// A solver says that there is no model. Nothing has checked that.
    Unsat,
    /// What became of each solver.
    Unknown(String),
}

pub(super) fn solve(
    system: &System,
    panel: Panel<'_>,
    budget: &Budget,
) -> Result<Solved, SolverError> {
    let (mut waiting, mut reasons) = line_up(system, panel.solvers, budget);
    let favourite = waiting.pop_front();
    let race = Race {
        system,
        budget: budget.slice(budget.remaining()),
        log: panel.log,
        waiting: Mutex::new(waiting),
        outcome: OnceLock::new(),
    };
    let head_start = (budget.remaining() / 3).clamp(SHORTEST_HEAD_START, LONGEST_HEAD_START);
    std::thread::scope(|scope| {
        let second = spawn_deep(scope, || {
            std::thread::park_timeout(head_start);
            race.run(Lane::Shared, race.next())
        });
        let first = spawn_deep(scope, || race.run(Lane::Own, favourite));
        for lane in [first, second].into_iter().flatten() {
            lane.thread().unpark();
            reasons.extend(lane.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
    });
    race.outcome.into_inner().unwrap_or_else(|| {
        budget.check()?;
        reasons.sort();
        Ok(Solved::Unknown(reasons.join("; ")))
    })
}

/// A contender, and the length of its next turn.
type Turn = (Contender, Duration);

/// Each solver's best option set, then each one's second, and so on; and why some cannot start.
fn line_up(system: &System, solvers: &[Solver], budget: &Budget) -> (VecDeque<Turn>, Vec<String>) {
    let (mut ranked, mut reasons) = (Vec::new(), Vec::new());
    for solver in solvers {
        match solver.takes(system).map(|()| solver.contenders(budget)) {
            Ok(contenders) if contenders.is_empty() => {
                reasons.push(format!("{} has no option set for its version", solver.name()));
            }
            Ok(contenders) => ranked.extend(contenders.into_iter().enumerate()),
            Err(reason) => reasons.push(reason),
        }
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    (ranked.into_iter().map(|(_, contender)| (contender, FIRST_TURN)).collect(), reasons)
}

#[derive(Clone, Copy, PartialEq)]
enum Lane {
    /// A contender keeps it until it ends.
    Own,
    /// A contender leaves it after a turn, if another is waiting.
    Shared,
}

struct Race<'a> {
    system: &'a System,
    budget: Budget,
    log: &'a (dyn Fn(String) + Sync),
    waiting: Mutex<VecDeque<Turn>>,
    outcome: OnceLock<Result<Solved, SolverError>>,
}

impl Race<'_> {
    fn waiting(&self) -> MutexGuard<'_, VecDeque<Turn>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next(&self) -> Option<Turn> {
        self.waiting().pop_front()
    }

    /// Runs contenders until the race is over or none is left. Returns why they dropped out.
    fn run(&self, lane: Lane, mut turn: Option<Turn>) -> Vec<String> {
        let mut reasons = Vec::new();
        while let Some((contender, time)) = turn.filter(|_| self.budget.check().is_ok()) {
            let is_limited = lane == Lane::Shared && !self.waiting().is_empty();
            let budget = self.budget.slice(if is_limited { time } else { self.budget.remaining() });
            (self.log)(format!("{} starts", contender.name));
            match contender.solve(self.system, &budget).and_then(|it| self.judge(&contender, it)) {
                Err(SolverError::Exhausted(Exhausted::Time | Exhausted::Cancelled)) => {
                    self.waiting().push_back((contender, time * TURN_GROWTH));
                }
                Err(error @ (SolverError::Failed(_) | SolverError::Exhausted(_))) => {
                    reasons.push(format!("{} {error}", contender.name));
                    (self.log)(format!("{} {error}", contender.name));
                }
                outcome => {
                    self.outcome.get_or_init(|| outcome);
                    self.budget.stop(Exhausted::Cancelled);
                }
            }
            turn = self.next();
        }
        reasons
    }

    fn judge(&self, contender: &Contender, reply: Reply) -> Result<Solved, SolverError> {
        let model = match reply {
            Reply::Sat(model) => model,
            Reply::Unsat => {
                (self.log)(format!("{} says `unsat`", contender.name));
                return Ok(Solved::Unsat);
            }
            Reply::Unknown => return Err(SolverError::Failed("said `unknown`".to_owned())),
        };
        let fault = match Certificate::of_model(self.system, &model).check(&self.budget) {
            Ok(Validity::Valid) => {
                (self.log)(format!(
                    "{} says `sat`, and its model meets every clause",
                    contender.name
                ));
                return Ok(Solved::Model { model, solver: contender.name.clone() });
            }
            Ok(Validity::Broken(clause)) => format!("breaks the clause `{clause}`"),
            Ok(Validity::Undecided(clause)) => format!("could not be checked against `{clause}`"),
            Err(SolverError::Failed(cause)) => format!("could not be checked: {cause}"),
            Err(error) => return Err(error),
        };
        Err(SolverError::Failed(format!("said `sat`, but its model {fault}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::ample_budget;
    use crate::base::source::Sources;
    use crate::horn::examples::{countdown, geometric};
    use crate::solver::catalog::find;

    fn outcome(system: &System, names: &[&str]) -> String {
        let solvers = names.iter().map(|name| find(name, &mut Sources::default()).unwrap());
        let panel = Panel { solvers: &Vec::from_iter(solvers), log: &|_| () };
        match solve(system, panel, &ample_budget()).unwrap() {
            Solved::Model { .. } => "sat".to_owned(),
            Solved::Unsat => "unsat".to_owned(),
            Solved::Unknown(reason) => reason,
        }
    }

    #[test]
    fn spacer_and_eldarica_agree_on_integers() {
        for solver in ["spacer", "eldarica"] {
            assert_eq!(outcome(&countdown(-5), &[solver]), "sat", "{solver}");
            assert_eq!(outcome(&countdown(-4), &[solver]), "unsat", "{solver}");
        }
    }

    #[test]
    fn a_solver_that_lacks_a_theory_is_left_out() {
        assert_eq!(outcome(&geometric(34), &["eldarica"]), "eldarica does not handle reals");
        assert_eq!(outcome(&geometric(34), &["eldarica", "spacer"]), "sat");
        assert_eq!(outcome(&geometric(33), &["eldarica", "spacer"]), "unsat");
    }
}
