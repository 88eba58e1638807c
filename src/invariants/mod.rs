//! The abstract domain of all inferred invariants: template polyhedra, beside Karr's affine hull.
//!
//! The equations grow a polyhedron by the [`image`] of each step, which elimination finds. The
//! engines grow one for each predicate of the Horn clauses, by the points that an SMT solver finds.

pub(crate) mod image;

use std::sync::Arc;

use crate::algebra::affine::Affine;
use crate::algebra::hull::Hull;
use crate::base::number::Rational;

/// Its variables are positions in a tuple.
pub(crate) type Form = Affine<usize>;

/// A number that a form is at least, and whether it is always above it.
pub(crate) type Least = (Rational, bool);

/// What a polyhedron can say.
pub(crate) struct Directions {
    /// The positions of the numbers in a tuple, in rising order.
    pub numeric: Vec<usize>,
    /// The forms that may be bounded below, each with its thresholds in rising order.
    pub forms: Vec<(Form, Arc<[Rational]>)>,
    /// After so many changes a bound moves only from threshold to threshold.
    pub exact_changes: usize,
}

/// Some tuples, of which there is at least one.
pub(crate) trait Tuples {
    /// Points whose affine hull holds them all.
    fn span(&self) -> &[Vec<Rational>];

    /// A bound on the form at this position among the directions. The `known` one may do.
    fn least(&self, position: usize, form: &Form, known: Option<&Least>) -> Option<Least>;
}

/// Holds all the tuples that have been included.
#[derive(Clone)]
pub(crate) struct Polyhedron {
    pub hull: Hull,
    /// For each direction, unless it has none.
    pub bounds: Vec<Option<Least>>,
    changes: Vec<usize>,
}

impl Polyhedron {
    pub fn of(tuples: &impl Tuples, directions: &Directions) -> Self {
        let hull = Hull::of(&tuples.span()[0], directions.numeric.iter().copied());
        let count = directions.forms.len();
        let mut polyhedron = Self { hull, bounds: vec![None; count], changes: vec![0; count] };
        polyhedron.include(tuples, directions);
        polyhedron
    }

    /// Returns whether it has grown, which it can do only finitely often.
    pub fn include(&mut self, tuples: &impl Tuples, directions: &Directions) -> bool {
        let rank = self.hull.rank();
        tuples.span().iter().for_each(|point| self.hull.add(point));
        let mut has_grown = self.hull.rank() < rank;
        for (position, (form, thresholds)) in directions.forms.iter().enumerate() {
            let (bound, changes) = (&mut self.bounds[position], &mut self.changes[position]);
            if *changes > 0 && bound.is_none() {
                continue;
            }
            let least = tuples.least(position, form, bound.as_ref());
            if *changes > 0 && least >= *bound {
                continue;
            }
            *changes += 1;
            let is_exact = *changes <= directions.exact_changes;
            *bound = if is_exact { least } else { least.and_then(|it| widened(it, thresholds)) };
            has_grown = true;
        }
        has_grown
    }
}

fn widened((value, strict): Least, thresholds: &[Rational]) -> Option<Least> {
    let threshold = &thresholds[thresholds.partition_point(|it| *it <= value).checked_sub(1)?];
    // Above a threshold is a threshold too, which keeps a positive real positive.
    Some((threshold.clone(), strict || *threshold < value))
}
