//! The tableau of a formula: a Büchi automaton whose states are what the rest of a word has to meet.
//!
//! One letter holds at a time, so a formula is expanded for each letter on its own. An until that is
//! put off to the next position is a pending promise.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::normal::{Formulas, Id, Junction, Node};
use crate::base::diagnostic::Failure;
use crate::spec::formula::Letter;
use crate::spec::omega::{Buchi, Work};

/// One way to meet a formula at a position. Both lists are in order.
#[derive(Clone, Default)]
struct Branch {
    next: Vec<Id>,
    pending: Vec<Id>,
}

pub(super) struct Tableau<'a> {
    pub formulas: Formulas<'a>,
    letters: usize,
    expansions: FxHashMap<(Id, Letter), Rc<[Branch]>>,
    work: &'a Work<'a>,
}

impl<'a> Tableau<'a> {
    pub fn new(letters: usize, work: &'a Work<'a>) -> Self {
        Self { formulas: Formulas::new(work), letters, expansions: FxHashMap::default(), work }
    }

    pub fn buchi(&mut self, formula: Id) -> Result<Buchi, Failure> {
        Buchi::explore([self.state(&[formula])?], self.letters, self.work, |&state, letter| {
            let branches = self.expand(state, letter)?;
            branches.iter().map(|it| Ok((self.state(&it.next)?, it.pending.clone()))).collect()
        })
    }

    /// The conjunction of some formulas, without those that another expands to at once, as `G f`
    /// does to `f`.
    fn state(&mut self, formulas: &[Id]) -> Result<Id, Failure> {
        let (mut implied, mut open) = (FxHashSet::default(), formulas.to_vec());
        while let Some(formula) = open.pop() {
            let parts = match self.formulas.node(formula) {
                Node::Release(_, right) => std::slice::from_ref(right),
                Node::Junction(Junction::And, operands) => operands,
                _ => &[],
            };
            open.extend(parts.iter().filter(|&&part| implied.insert(part)));
        }
        self.work.spend(4 + formulas.len() + implied.len())?;
        self.formulas.obligation(formulas.iter().copied().filter(|it| !implied.contains(it)))
    }

    fn expand(&mut self, formula: Id, letter: Letter) -> Result<Rc<[Branch]>, Failure> {
        if let Some(known) = self.expansions.get(&(formula, letter)) {
            return Ok(known.clone());
        }
        self.work.spend(8)?;
        let later =
            |next: Id, pending: &[Id]| [Branch { next: vec![next], pending: pending.into() }];
        let branches: Rc<[Branch]> = match self.formulas.node(formula).clone() {
            Node::Is(wanted, truth) if (wanted == letter) == truth => [Branch::default()].into(),
            Node::Is(..) => [].into(),
            Node::Next(operand) => later(operand, &[]).into(),
            Node::Junction(Junction::And, operands) => {
                let mut branches = vec![Branch::default()];
                for operand in operands {
                    let more = self.expand(operand, letter)?;
                    branches = self.both(&branches, &more)?;
                }
                branches.into()
            }
            Node::Junction(Junction::Or, operands) => {
                let mut branches = Vec::new();
                for operand in operands {
                    // It is as true at the next position, where it can be merged with others.
                    if self.formulas.is_limit(operand) {
                        branches.extend(later(operand, &[]));
                    } else {
                        branches.extend_from_slice(&self.expand(operand, letter)?);
                    }
                }
                self.easiest(branches)?.into()
            }
            Node::Until(left, right) => {
                let (left, right) = (self.expand(left, letter)?, self.expand(right, letter)?);
                let put_off = self.both(&left, &later(formula, &[formula]))?;
                self.easiest([&right, &put_off[..]].concat())?.into()
            }
            Node::Release(left, right) => {
                let (left, right) = (self.expand(left, letter)?, self.expand(right, letter)?);
                self.both(&right, &[&left, &later(formula, &[])[..]].concat())?.into()
            }
        };
        self.expansions.insert((formula, letter), branches.clone());
        Ok(branches)
    }

    fn both(&self, left: &[Branch], right: &[Branch]) -> Result<Vec<Branch>, Failure> {
        let union = |one: &[Id], other: &[Id]| one.iter().merge(other).dedup().copied().collect();
        let pairs = left.iter().cartesian_product(right).map(|(one, other)| {
            self.work.spend(4 + one.size() + other.size())?;
            let (next, pending) =
                (union(&one.next, &other.next), union(&one.pending, &other.pending));
            Ok(Branch { next, pending })
        });
        self.easiest(pairs.collect::<Result<_, Failure>>()?)
    }

    /// Leaves out each branch that asks for all that another does.
    fn easiest(&self, mut branches: Vec<Branch>) -> Result<Vec<Branch>, Failure> {
        let within =
            |part: &[Id], whole: &[Id]| part.iter().all(|it| whole.binary_search(it).is_ok());
        branches.sort_by_key(Branch::size);
        let mut kept: Vec<Branch> = Vec::new();
        for branch in branches {
            self.work.spend(1 + branch.size() + kept.len())?;
            let is_easier = |other: &Branch| {
                within(&other.next, &branch.next) && within(&other.pending, &branch.pending)
            };
            if !kept.iter().any(is_easier) {
                kept.push(branch);
            }
        }
        Ok(kept)
    }
}

impl Branch {
    fn size(&self) -> usize {
        self.next.len() + self.pending.len()
    }
}
