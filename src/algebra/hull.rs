//! The affine hull of a set of points: the linear equations that all of them meet.

use super::affine::Affine;
use crate::base::number::Rational;

/// The least affine space that holds some points. Its variables are positions in a point.
#[derive(Clone, Debug)]
pub(crate) struct Hull {
    equations: Vec<Equation>,
}

#[derive(Clone, Debug)]
struct Equation {
    /// Is 0 on the whole space.
    form: Affine<usize>,
    /// Its last variable, which has the factor 1 here and occurs in no other equation.
    pivot: usize,
}

impl Hull {
    /// Of one point. Only the coordinates at these positions, in rising order, are looked at.
    pub fn of(point: &[Rational], positions: impl IntoIterator<Item = usize>) -> Self {
        let equation = |pivot: usize| Equation {
            form: Affine::new([(pivot, Rational::ONE)], -&point[pivot]),
            pivot,
        };
        Self { equations: positions.into_iter().map(equation).collect() }
    }

    /// `None` if there is no point.
    pub fn through(
        points: &[Vec<Rational>],
        positions: impl IntoIterator<Item = usize>,
    ) -> Option<Self> {
        let (first, others) = points.split_first()?;
        let mut hull = Self::of(first, positions);
        others.iter().for_each(|point| hull.add(point));
        Some(hull)
    }

    pub fn add(&mut self, point: &[Rational]) {
        let is_broken = |equation: &Equation| !equation.form.at(point).is_zero();
        let Some(position) = self.equations.iter().position(is_broken) else { return };
        let broken = self.equations.remove(position).form;
        let error = broken.at(point);
        for Equation { form, .. } in &mut self.equations[position..] {
            form.add_scaled(&broken, &(-form.at(point) / &error));
        }
    }

    /// How many independent equations hold on the space.
    pub fn rank(&self) -> usize {
        self.equations.len()
    }

    /// Whether a form has one value on the whole space.
    pub fn fixes(&self, form: &Affine<usize>) -> bool {
        let mut rest = form.clone();
        for equation in &self.equations {
            if let Some(factor) = form.factor(&equation.pivot) {
                rest.add_scaled(&equation.form, &-factor);
            }
        }
        rest.as_constant().is_some()
    }

    /// The forms that are 0 on the space, each with whole and coprime factors.
    pub fn equations(&self) -> impl Iterator<Item = Affine<usize>> {
        self.equations.iter().map(|Equation { form, .. }| form.scaled(&form.primitive_scale()))
    }

    /// For each equation, the position whose coordinate it determines from earlier ones.
    pub fn dependent(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.equations.iter().map(|equation| equation.pivot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(factors: [i32; 3], constant: i32) -> Affine<usize> {
        Affine::new(factors.map(Rational::from).into_iter().enumerate(), constant.into())
    }

    #[test]
    fn the_hull_keeps_the_equations_that_all_points_meet() {
        // Minutes, seconds, and the ticks of a clock that started at 5.
        let points = [[0, 0, 5], [0, 7, 12], [2, 1, 126], [1, 59, 124]];
        let points = points.map(|point| point.map(Rational::from).to_vec());
        let hull = Hull::through(&points, 0..3).unwrap();
        assert_eq!(Vec::from_iter(hull.equations()), [form([-60, -1, 1], -5)]);
        assert_eq!(Vec::from_iter(hull.dependent()), [2]);
        assert!(hull.fixes(&form([120, 2, -2], 9)));
        assert!(!hull.fixes(&form([0, 1, -1], 0)));
    }
}
