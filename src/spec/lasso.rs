//! Judges an infinite word by the specification as it was written, with no part of its translation.
//!
//! The word is a lasso: a stem, and then a round for ever. A formula gets a truth value at each
//! position, where an until is a least fixed point. An automaton is run on it, in every way.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::automaton::{Automaton, Tail};
use super::formula::{Connective, Formula, Letter};
use super::hoa::Hoa;
use crate::base::components::components;
use crate::base::rows::Rows;

/// A specification of infinite words.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Property {
    pub(super) written: Written,
    /// The letter of each of the automaton's columns.
    pub(super) letters: Vec<usize>,
    /// The letter of the events that it doesn't name.
    pub(super) unnamed: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Written {
    Formula(Formula),
    Hoa(Hoa),
}

impl Automaton {
    /// Whether the specification accepts `stem`, followed by `round` for ever or, if that is empty,
    /// by `tail` for ever. The states and transitions play no part.
    ///
    /// `None` if the specification is of finite traces, or the program cannot emit one of the events.
    pub fn judge_lasso<Event: AsRef<[u8]>>(
        &self,
        stem: &[Event],
        round: &[Event],
        tail: Tail,
    ) -> Option<bool> {
        let property = self.property.as_ref()?;
        let letter =
            |event: &Event| Some(Letter::Event(property.letters[self.position(event.as_ref())?]));
        let mut letters: Vec<_> = stem.iter().chain(round).map(letter).collect::<Option<_>>()?;
        letters.extend(round.is_empty().then_some(Letter::Tail(tail)));
        let lasso = Lasso { letters, stem: stem.len() };
        Some(match &property.written {
            Written::Formula(formula) => lasso.truth(formula)[0],
            Written::Hoa(hoa) => lasso.is_accepted_by(hoa),
        })
    }
}

struct Lasso {
    letters: Vec<Letter>,
    /// The position that follows the last one.
    stem: usize,
}

impl Lasso {
    fn after(&self, position: usize) -> usize {
        if position + 1 < self.letters.len() { position + 1 } else { self.stem }
    }

    /// It is enough to try the runs that take all the edges of a component for ever: either there is
    /// just one run, or the condition has no `Fin`, and more edges cannot harm it.
    fn is_accepted_by(&self, hoa: &Hoa) -> bool {
        let mut places: IndexSet<_, FxBuildHasher> =
            hoa.initial.iter().map(|&it| (it, 0)).collect();
        let mut steps = Rows::default();
        while let Some(&(state, position)) = places.get_index(steps.len()) {
            for edge in hoa.edges(state, self.letters[position]) {
                steps.push((places.insert_full((edge.to, self.after(position))).0 as u32, edge));
            }
            steps.end_row();
        }
        let successors = |place| steps.row(place).iter().map(|(to, _)| *to);
        // A component comes after all those that it reaches.
        let mut is_left = vec![false; steps.len()];
        components(steps.len(), 0..steps.len() as u32, successors).iter().any(|members| {
            let all = members.iter().flat_map(|&place| steps.row(place));
            let inner = all.filter(|(to, _)| !is_left[*to as usize]);
            let recurring: Vec<_> = inner.map(|(_, edge)| *edge).collect();
            members.iter().for_each(|&place| is_left[place as usize] = true);
            !recurring.is_empty() && hoa.condition.holds(&recurring)
        })
    }

    /// Whether the formula holds, at each position.
    fn truth(&self, formula: &Formula) -> Vec<bool> {
        match formula {
            Formula::Constant(truth) => vec![*truth; self.letters.len()],
            Formula::Letter(wanted) => self.letters.iter().map(|letter| letter == wanted).collect(),
            Formula::Not(operand) => self.truth(operand).iter().map(|holds| !holds).collect(),
            Formula::Next(operand) => {
                let truth = self.truth(operand);
                (0..truth.len()).map(|position| truth[self.after(position)]).collect()
            }
            Formula::Chain(first, rest) => {
                let joined = |left, following: Option<(Connective, Vec<bool>)>| match following {
                    Some((connective, right)) => self.join(&self.truth(left), connective, &right),
                    None => self.truth(left),
                };
                let following = rest.iter().rev().fold(None, |following, (connective, operand)| {
                    Some((*connective, joined(operand, following)))
                });
                joined(first, following)
            }
        }
    }

    fn join(&self, left: &[bool], connective: Connective, right: &[bool]) -> Vec<bool> {
        let is_greatest = matches!(connective, Connective::WeakUntil | Connective::Release);
        let mut truth = vec![is_greatest; left.len()];
        // One pass over the round settles its first position, and the next pass all the others.
        for position in (self.stem..left.len()).rev().chain((0..left.len()).rev()) {
            let (left, right, later) =
                (left[position], right[position], truth[self.after(position)]);
            truth[position] = match connective {
                Connective::Equivalent => left == right,
                Connective::Differs => left != right,
                Connective::Implies => !left || right,
                Connective::Or => left || right,
                Connective::And => left && right,
                Connective::Until | Connective::WeakUntil => right || (left && later),
                Connective::Release | Connective::StrongRelease => right && (left || later),
            };
        }
        truth
    }
}
