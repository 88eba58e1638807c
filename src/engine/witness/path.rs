//! What a path has learnt about its inputs and choices, with an example that meets all of it.
//!
//! Most branches are settled here, by ranges or by changing one number of the example. Only the
//! rest need the SMT solver.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::range::{Range, Sign};
use super::store::{Linear, Node, RangeId, Slot, Store, Symbolic, Unknown, UnknownId};
use crate::base::number::{Rational, bits};
use crate::calculus::term::{Operator, Type};

/// A path on which a number grows longer than this is given up.
pub(super) const LONGEST_NUMBER: usize = 1 << 14;

/// How many of a fact's unknowns are tried, to mend the example with.
const MENDING_ATTEMPTS: usize = 4;

/// A sum is in a range. The sum has no constant, and whole coefficients with no common factor of
/// which the first is positive; so all comparisons of the same quantity share one fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fact {
    pub sum: Symbolic,
    pub range: RangeId,
}

/// Why an evaluation cannot go on as one path.
#[derive(Clone, Debug)]
pub(super) enum Split {
    /// What holds if a comparison is false, and if it is true.
    Facts([Fact; 2]),
    Hole(Slot, Type),
    /// A number is too long, or not rational.
    Lost,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Path {
    /// In the order of their sums.
    pub facts: Vec<Fact>,
    /// The example's constant for a number; for a hole what it has become, or else itself.
    pub slots: IndexVec<Slot, Symbolic>,
    /// A fact that the example misses, so that the path may be impossible.
    pub unmet: Option<Fact>,
}

impl Path {
    /// A value of which nothing is known but its type.
    pub fn fresh(&mut self, ty: &Type, store: &mut Store) -> Symbolic {
        let slot = self.slots.next_idx();
        match ty {
            Type::Int | Type::Real => {
                self.slots.push(store.constant(Rational::ZERO));
                let unknown = store.add_unknown(Unknown::Free { slot, is_int: *ty == Type::Int });
                store.add(Node::Number(unknown))
            }
            Type::Tuple(types) => {
                let parts = types.iter().map(|ty| self.fresh(ty, store)).collect();
                store.add(Node::Tagged(0, parts))
            }
            _ => {
                self.slots.push(store.add(Node::Hole(slot, ty.clone())));
                self.slots[slot]
            }
        }
    }

    /// Whether a number has this sign, if the path has settled that.
    pub fn has_sign(&self, number: &Linear, sign: Sign, store: &mut Store) -> Result<bool, Split> {
        let Some((_, first)) = number.terms().first() else {
            let order = number.constant.cmp(&Rational::ZERO);
            return Ok(match sign {
                Sign::Zero => order.is_eq(),
                Sign::Negative => order.is_lt(),
                Sign::NotPositive => order.is_le(),
            });
        };
        let scale = Rational::ONE / number.primitive_scale() * first.sign();
        let sum = store.add(Node::Number(number.varying_part().scaled(&(Rational::ONE / &scale))));
        let known = self.range(sum, store).cloned().unwrap_or_else(Range::everything);
        let is_whole = store.is_whole(store.linear(sum));
        let sides = Range::sides(sign).map(|side| {
            let side = side.preimage(&scale, &number.constant).intersection(&known);
            if is_whole { side.whole() } else { side }
        });
        let hull = self.hull(store.linear(sum), store);
        match sides.iter().position(|side| side.intersection(&hull).is_empty()) {
            Some(impossible) => Ok(impossible == 0),
            None => Err(Split::Facts(sides.map(|side| Fact { sum, range: store.add_range(side) }))),
        }
    }

    /// The same number, without the unknowns that the path has narrowed to one value.
    pub fn simplified(&self, number: &Linear, store: &Store) -> Linear {
        let mut simple = Linear::constant(number.constant.clone());
        for (unknown, coefficient) in number.terms() {
            match self.range_of(*unknown, store).and_then(Range::as_point) {
                Some(value) => simple.constant += value * coefficient,
                None => simple.add_term(*unknown, coefficient.clone()),
            }
        }
        simple
    }

    /// Adds a fact that narrows what is known. None may be unmet yet, and this one may be afterwards.
    pub fn learn(&mut self, fact: Fact, store: &mut Store) {
        match self.facts.binary_search_by_key(&fact.sum, |it| it.sum) {
            Ok(position) => self.facts[position] = fact,
            Err(position) => self.facts.insert(position, fact),
        }
        let unknowns = store.linear(fact.sum).terms().iter().rev().take(MENDING_ATTEMPTS);
        let unknowns: Vec<UnknownId> = unknowns.map(|(unknown, _)| *unknown).collect();
        if !self.meets(fact, store) && !unknowns.into_iter().any(|it| self.mend(it, store)) {
            self.unmet = Some(fact);
        }
    }

    /// The slots and the facts that are tied to these slots, by facts or by what holes have become.
    pub fn tied_to(&self, roots: &[Slot], store: &Store) -> (Vec<Slot>, Vec<Fact>) {
        let mut is_reached: IndexVec<Slot, bool> = index_vec::index_vec![false; self.slots.len()];
        let mut is_tied = vec![false; self.facts.len()];
        let mut pending = roots.to_vec();
        let mut order: Vec<usize> = (0..self.facts.len()).collect();
        while !pending.is_empty() {
            while let Some(slot) = pending.pop() {
                is_reached[slot] = true;
                pending.extend(store.slots(self.slots[slot]).iter().filter(|&&it| !is_reached[it]));
            }
            // Sweeping to and fro follows a chain of facts in one go, whichever way it runs.
            order.reverse();
            for &position in &order {
                let slots = store.slots(self.facts[position].sum);
                if !is_tied[position] && slots.iter().any(|&slot| is_reached[slot]) {
                    is_tied[position] = true;
                    pending.extend(slots.iter().filter(|&&it| !is_reached[it]));
                    slots.iter().for_each(|&it| is_reached[it] = true);
                }
            }
        }
        let slots = is_reached.iter_enumerated().filter(|(_, it)| **it).map(|(slot, _)| slot);
        let facts = self.facts.iter().zip(is_tied).filter(|(_, it)| *it).map(|(fact, _)| *fact);
        (slots.collect(), facts.collect())
    }

    /// The number in the example; `None` if that divides by zero or is too long.
    pub fn value(&self, number: &Linear, store: &Store) -> Option<Rational> {
        self.value_with(number, store, &mut FxHashMap::default())
    }

    pub fn meets(&self, fact: Fact, store: &Store) -> bool {
        self.value(store.linear(fact.sum), store)
            .is_some_and(|it| store.range(fact.range).contains(&it))
    }

    fn value_with(
        &self,
        number: &Linear,
        store: &Store,
        known: &mut FxHashMap<UnknownId, Rational>,
    ) -> Option<Rational> {
        let mut sum = number.constant.clone();
        for (id, coefficient) in number.terms() {
            sum += match store.unknown(*id) {
                Unknown::Free { slot, .. } => {
                    &store.linear(self.slots[*slot]).constant * coefficient
                }
                Unknown::Operation(..) if known.contains_key(id) => &known[id] * coefficient,
                Unknown::Operation(operator, operands) => {
                    let values =
                        operands.iter().map(|&it| self.value_with(store.linear(it), store, known));
                    let value = calculate(*operator, &values.collect::<Option<Vec<_>>>()?)?;
                    &*known.entry(*id).or_insert(value) * coefficient
                }
            };
        }
        Some(sum)
    }

    fn range<'a>(&self, sum: Symbolic, store: &'a Store) -> Option<&'a Range> {
        let position = self.facts.binary_search_by_key(&sum, |fact| fact.sum).ok()?;
        Some(store.range(self.facts[position].range))
    }

    fn range_of<'a>(&self, unknown: UnknownId, store: &'a Store) -> Option<&'a Range> {
        self.range(store.find(unknown)?, store)
    }

    /// An interval that holds a sum, going by the ranges of its unknowns.
    fn hull(&self, sum: &Linear, store: &Store) -> Range {
        let hull =
            sum.terms().iter().try_fold(Range::only(Rational::ZERO), |hull, (unknown, factor)| {
                Some(hull.plus(&self.range_of(*unknown, store)?.mapped(factor, &Rational::ZERO)))
            });
        hull.unwrap_or_else(Range::everything)
    }

    /// Tries to meet every fact that has this unknown by changing it alone.
    fn mend(&mut self, unknown: UnknownId, store: &mut Store) -> bool {
        let &Unknown::Free { slot, is_int } = store.unknown(unknown) else { return false };
        let depends = |fact: &Fact| store.slots(fact.sum).binary_search(&slot).is_ok();
        let affected: Vec<Fact> = self.facts.iter().copied().filter(depends).collect();
        let before = self.slots[slot];
        let mut allowed = Range::everything();
        for fact in &affected {
            let sum = store.linear(fact.sum);
            if let (Some(factor), Some(value)) = (sum.factor(&unknown), self.value(sum, store)) {
                let rest = value - factor * &store.linear(before).constant;
                allowed = allowed.intersection(&store.range(fact.range).preimage(factor, &rest));
            }
        }
        let Some(value) = (if is_int { allowed.whole() } else { allowed }).simplest() else {
            return false;
        };
        self.slots[slot] = store.constant(value);
        let is_mended = affected.iter().all(|&fact| self.meets(fact, store));
        if !is_mended {
            self.slots[slot] = before;
        }
        is_mended
    }
}

/// An operation that is not linear; `None` if it divides by zero or the result is too long.
pub(super) fn calculate(operator: Operator, operands: &[Rational]) -> Option<Rational> {
    let result = match (operator, operands) {
        (Operator::IntOfReal, [real]) => real.trunc().into(),
        (Operator::Multiply, [left, right]) => left * right,
        (_, [_, divisor]) if divisor.is_zero() => return None,
        (Operator::Divide, [left, right]) => left / right,
        (Operator::Quotient, [left, right]) => (left.numerator() / right.numerator()).into(),
        (Operator::Remainder, [left, right]) => (left.numerator() % right.numerator()).into(),
        _ => unreachable!("{operator:?} is linear"),
    };
    (bits(&result) <= LONGEST_NUMBER).then_some(result)
}
