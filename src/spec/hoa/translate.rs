//! From an automaton with any acceptance condition to a parity automaton.
//!
//! A deterministic one is joined from its copies with a single `Inf` each, and confirmed against Büchi
//! automata for its condition and for the opposite. Any other goes through Safra's construction, and
//! has no automaton for its complement: that it gains no word rests on that construction.

use itertools::Itertools;

use super::{Condition, EdgeSet, Hoa};
use crate::base::diagnostic::Failure;
use crate::spec::omega::{
    Buchi, Parity, Successors, Work, confirm, conjunction, determinise, disjunction,
};

pub(in crate::spec) fn build(hoa: &Hoa, letters: usize, work: &Work) -> Result<Parity, Failure> {
    let translation = Translation { hoa, letters, work };
    let accepted = translation.buchi(&hoa.condition, true)?;
    let (automaton, rejected) = if hoa.is_deterministic {
        let has_a_run = determinise(&translation.buchi(&Condition::All(Vec::new()), true)?, work)?;
        let factors = vec![has_a_run, translation.joined(&hoa.condition)?];
        (conjunction(factors, letters, work)?, Some(translation.buchi(&hoa.condition, false)?))
    } else {
        (determinise(&accepted, work)?, None)
    };
    confirm(&automaton, &accepted, rejected.as_ref(), work)?;
    Ok(automaton)
}

struct Translation<'a> {
    hoa: &'a Hoa,
    letters: usize,
    work: &'a Work<'a>,
}

/// One way to meet a condition.
#[derive(Clone, Default)]
struct Clause {
    recurring: Vec<EdgeSet>,
    ceasing: Vec<EdgeSet>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Guess {
    /// At a state, while edges may still come that are to cease.
    Waiting(u32),
    /// At a state, from where the run meets a clause.
    Meeting(u32, usize),
    /// The word has no run.
    Stuck,
}

impl Translation<'_> {
    /// Right on the words that have a run.
    fn joined(&self, condition: &Condition) -> Result<Parity, Failure> {
        let each = |parts: &[Condition]| parts.iter().map(|part| self.joined(part)).try_collect();
        match condition {
            Condition::Inf(_) => determinise(&self.buchi(condition, true)?, self.work),
            Condition::Fin(set) => Ok(self.joined(&Condition::Inf(*set))?.complement()),
            Condition::All(parts) => conjunction(each(parts)?, self.letters, self.work),
            Condition::Any(parts) => disjunction(each(parts)?, self.letters, self.work),
        }
    }

    /// The disjunctive normal form of the condition having a verdict.
    fn clauses(&self, condition: &Condition, verdict: bool) -> Result<Vec<Clause>, Failure> {
        match (condition, verdict) {
            (Condition::Inf(set), true) | (Condition::Fin(set), false) => {
                Ok(vec![Clause { recurring: vec![*set], ceasing: Vec::new() }])
            }
            (Condition::Fin(set), true) | (Condition::Inf(set), false) => {
                Ok(vec![Clause { recurring: Vec::new(), ceasing: vec![*set] }])
            }
            (Condition::Any(parts), true) | (Condition::All(parts), false) => {
                parts.iter().map(|part| self.clauses(part, verdict)).flatten_ok().collect()
            }
            (Condition::All(parts), true) | (Condition::Any(parts), false) => {
                parts.iter().try_fold(vec![Clause::default()], |clauses, part| {
                    let more = self.clauses(part, verdict)?;
                    let pairs = clauses.iter().cartesian_product(&more).map(|(one, other)| {
                        let recurring = [&one.recurring[..], &other.recurring].concat();
                        let ceasing = [&one.ceasing[..], &other.ceasing].concat();
                        self.work.spend(16 + recurring.len() + ceasing.len())?;
                        Ok(Clause { recurring, ceasing })
                    });
                    pairs.collect()
                })
            }
        }
    }

    /// Accepts the words on which the automaton has a verdict under a condition. Only a
    /// deterministic one may be asked for `false`.
    fn buchi(&self, condition: &Condition, verdict: bool) -> Result<Buchi, Failure> {
        let clauses = self.clauses(condition, verdict)?;
        let (at_once, later): (Vec<_>, Vec<_>) =
            (0..clauses.len()).partition(|&clause| clauses[clause].ceasing.is_empty());
        let mut initial = Vec::new();
        for &state in &self.hoa.initial {
            self.work.spend(at_once.len())?;
            initial.extend(at_once.iter().map(|&clause| Guess::Meeting(state, clause)));
            initial.extend((!verdict || !later.is_empty()).then_some(Guess::Waiting(state)));
        }
        initial.extend((!verdict && self.hoa.initial.is_empty()).then_some(Guess::Stuck));
        Buchi::explore(initial, self.letters, self.work, |&guess, letter| {
            let (Guess::Waiting(state) | Guess::Meeting(state, _)) = guess else {
                return Ok(vec![(Guess::Stuck, Vec::new())]);
            };
            self.work.spend(self.hoa.states[state as usize].len())?;
            let mut successors: Successors<Guess> = Vec::new();
            for edge in self.hoa.edges(state, letter) {
                let Guess::Meeting(_, clause) = guess else {
                    self.work.spend(later.len())?;
                    successors.push((Guess::Waiting(edge.to), vec![0]));
                    successors
                        .extend(later.iter().map(|&it| (Guess::Meeting(edge.to, it), vec![0])));
                    continue;
                };
                let Clause { recurring, ceasing } = &clauses[clause];
                self.work.spend(recurring.len() + ceasing.len())?;
                if !ceasing.iter().any(|set| set.contains(edge)) {
                    let pending = recurring.iter().positions(|set| !set.contains(edge));
                    successors.push((
                        Guess::Meeting(edge.to, clause),
                        pending.map(|it| it as u32).collect(),
                    ));
                }
            }
            if !verdict && successors.is_empty() && guess == Guess::Waiting(state) {
                successors.push((Guess::Stuck, Vec::new()));
            }
            Ok(successors)
        })
    }
}
