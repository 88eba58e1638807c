//! Keeps the shapes of each family few and small, by giving up detail where they are not.

use super::decisions::Decisions;
use super::execute::VALUE_PARTS;
use super::ports::{Family, FamilyId};
use super::{Generator, Halt};
use crate::calculus::term::{DataKind, Type};
use crate::horn::clause::Clause;
use crate::logic::names::Names;
use crate::logic::term::{Operator, Term};
use crate::symbolic::shape::{Alternative, Shape};
use crate::symbolic::split::{Keep, Row};
use crate::symbolic::value::Value;
use crate::symbolic::{GroupId, residue};

/// How many shapes a family may have before it gives up detail.
const SHAPES: usize = 32;

/// How often a constructor may occur within itself before its type counts as unbounded.
const CLOSURE_NESTING: usize = 3;
const DATA_NESTING: usize = 5;

/// How much of a value's structure its shape keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Detail {
    /// Each state, constructor and residue.
    #[default]
    Constructors,
    /// Each state. Data gets the shape of its type.
    States,
    /// Only what the type says.
    Types,
}

impl Generator<'_> {
    fn detail(&self, family: FamilyId) -> Detail {
        let Family { function, purpose, .. } = self.families[family];
        self.decisions.detail.get(&(function, purpose.side())).copied().unwrap_or_default()
    }

    /// Splits the values that pass through a family, as finely as its detail asks.
    pub(super) fn pieces(&mut self, family: FamilyId, values: &[Value]) -> Result<Vec<Row>, Halt> {
        let Family { function, purpose, .. } = self.families[family];
        let (domain, decisions, detail) = (self.domain, &*self.decisions, self.detail(family));
        // A dispatcher has to see which closure it applies, or it would only pass it on.
        let dispatches = purpose.runs_body() && self.is_dispatcher(function);
        let (names, types): (Vec<_>, Vec<_>) = self.signature(family).into_iter().unzip();
        let is_measured =
            |data| domain.measured_group(data).is_some_and(|it| decisions.measured.contains(&it));
        let is_full = detail == Detail::Constructors;
        let mut keep = |place: &[usize], ty: &Type, _: &Value| match ty {
            _ if dispatches && place == [0] => Keep::Outermost,
            Type::State if detail != Detail::Types => Keep::Outermost,
            Type::Data(data) if is_full && !is_measured(*data) => Keep::Outermost,
            Type::Int if is_full && decisions.divided.contains(&names[place[0]]) => {
                Keep::Residue(decisions.period)
            }
            _ => Keep::Shape(domain.general(ty)),
        };
        domain.split(values, &types, &mut keep, SHAPES).ok_or_else(|| self.give_up_detail(family))
    }

    /// Has the parameters whose remainders the clauses take keep their residues. That takes more
    /// remainders, of what flows into them. Returns whether there is a change.
    pub(super) fn choose_residues(&mut self, clauses: &[Clause]) -> bool {
        let Decisions { divided, period, precision, .. } = self.decisions;
        let before = (divided.len(), *period);
        for term in clauses.iter().filter(|_| precision.residues).flat_map(Clause::terms) {
            term.visit(&mut |part| {
                if let Term::Apply(Operator::Mod, operands) = part
                    && let Term::Int(divisor) = &operands[1]
                    && let Some(longer) = residue::extended(*period, divisor)
                {
                    *period = longer;
                    let parameter = |it| Names::hint(&it).split('.').next().map(str::to_owned);
                    divided.extend(operands[0].free_variables().into_iter().filter_map(parameter));
                }
            });
        }
        before != (divided.len(), *period)
    }

    /// Checks that a family may have one more port.
    pub(super) fn make_room(&mut self, family: FamilyId) -> Result<(), Halt> {
        if self.families[family].ports.len() >= SHAPES && self.detail(family) != Detail::Types {
            return Err(self.give_up_detail(family));
        }
        Ok(())
    }

    /// Checks that a shape is of a bearable size, and agrees with the decisions on measures.
    pub(super) fn admit(&mut self, shape: &Shape) -> Result<(), Halt> {
        if shape.descendants().nth(VALUE_PARTS).is_some() {
            return Err(Halt::TooLarge);
        }
        let mut groups = self.nested_groups(shape, |kind| match kind {
            DataKind::Closure => CLOSURE_NESTING,
            _ => DATA_NESTING,
        });
        groups.extend(shape.measured().filter_map(|data| self.domain.measured_group(data)));
        self.abstracted |= !groups.is_empty();
        if self.start_measuring(groups) { Err(Halt::Restart) } else { Ok(()) }
    }

    /// Returns whether any of the groups was not measured before.
    fn start_measuring(&mut self, groups: Vec<GroupId>) -> bool {
        let before = self.decisions.measured.len();
        self.decisions.measured.extend(groups);
        self.decisions.measured.len() > before
    }

    /// The groups with a constructor that occurs within itself more often than its kind allows.
    fn nested_groups(&self, shape: &Shape, allowed: impl Fn(&DataKind) -> usize) -> Vec<GroupId> {
        let mut groups = Vec::new();
        let mut pending = vec![(shape, Vec::new())];
        while let Some((shape, mut above)) = pending.pop() {
            if let Shape::Cases(alternatives) = shape
                && let [Alternative::Built(data, constructor, _)] = alternatives[..]
                && let Some(group) = self.domain.measured_group(data)
            {
                above.push((data, constructor));
                let nesting = above.iter().filter(|&&site| site == (data, constructor)).count();
                if nesting > allowed(&self.domain.program.data[data].kind) {
                    groups.push(group);
                    continue;
                }
            }
            pending.extend(shape.children().into_iter().map(|child| (child, above.clone())));
        }
        groups
    }

    /// A family has too many shapes. Recursive data is the first suspect.
    fn give_up_detail(&mut self, family: FamilyId) -> Halt {
        let shapes = Shape::tuple(self.families[family].ports.keys().flatten().cloned());
        if self.start_measuring(self.nested_groups(&shapes, |_| 1)) {
            return Halt::Restart;
        }
        let Family { function, purpose, .. } = self.families[family];
        let detail = self.decisions.detail.entry((function, purpose.side())).or_default();
        *detail = match detail {
            Detail::Constructors => Detail::States,
            Detail::States => Detail::Types,
            Detail::Types => return Halt::TooLarge,
        };
        Halt::Restart
    }
}
