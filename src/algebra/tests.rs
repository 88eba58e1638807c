//! Compares the algebra with plain enumeration of a small grid.

use fastrand::Rng;

use super::inequality::Inequality;
use super::names::Names;
use super::polynomial::{Point, Polynomial, Variable};
use super::region::Region;
use super::summation::sum_over;
use crate::base::fuzz::for_seeds;
use crate::base::number::Rational;

const X: Variable = Variable { index: 0, integer: true };
const Y: Variable = Variable { index: 1, integer: true };
const REAL: Variable = Variable { index: 2, integer: false };

fn affine(random: &mut Rng, variables: &[Variable]) -> Polynomial {
    let terms = variables.iter().map(|&it| Polynomial::from(it)).chain([Polynomial::one()]);
    terms.map(|term| term.scaled(&random.i8(-2..=2).into())).sum()
}

/// Affine, or else a product, a quotient or a power.
fn polynomial(random: &mut Rng) -> Polynomial {
    let [first, second] = [(); 2].map(|()| affine(random, &[X, Y, REAL]));
    match random.u8(..8) {
        0 => &first * &second,
        1 => &first * &second.reciprocal(),
        2 => {
            &first
                + &Polynomial::exponential(
                    &(Rational::from(2) / Rational::from(3)),
                    &affine(random, &[X, Y]),
                )
        }
        _ => first,
    }
}

fn grid() -> impl Iterator<Item = Point> {
    (0..125).map(|code: i32| {
        let [x, y, real] = [code, code / 5, code / 25].map(|it| Rational::from(it % 5 - 2));
        Point::from([(X, x), (Y, y), (REAL, real / Rational::from(2))])
    })
}

fn holds(inequalities: &[Inequality], point: &Point) -> bool {
    inequalities.iter().all(|inequality| inequality.truth_at(point).unwrap())
}

#[test]
fn a_region_never_loses_a_point_or_claims_too_much() {
    for_seeds(200, |random| {
        let mut inequalities: Vec<Inequality> = (0..random.u8(1..4))
            .map(|_| Inequality::new(&polynomial(random), random.bool()))
            .collect();
        if random.bool() {
            inequalities.extend(Inequality::zero(&affine(random, &[X, Y])));
        }
        let Some(region) = Region::of(&inequalities) else {
            return assert!(grid().all(|it| !holds(&inequalities, &it)));
        };
        let (quantity, tidy) = (polynomial(random), region.tidied().conjunction());
        let (least, is_implied) =
            (region.lower_bound(&quantity), region.implies(&Inequality::non_negative(&quantity)));
        let cancelled = region.cancel(&quantity);
        for point in grid() {
            assert_eq!(holds(&tidy, &point), holds(&inequalities, &point));
            let value = quantity.value_at(&point).unwrap();
            if holds(&inequalities, &point) {
                assert!(!is_implied || value >= Rational::ZERO);
                assert!(
                    least
                        .as_ref()
                        .is_none_or(|(least, strict)| value > *least || !strict && value == *least)
                );
                assert_eq!(cancelled.value_at(&point).unwrap(), value);
            }
        }
        assert!(
            region.samples(&[X, Y, REAL].into(), 5).iter().all(|point| holds(&inequalities, point))
        );
    });
}

#[test]
fn a_split_covers_each_point_once_and_clears_reciprocals_with_their_signs() {
    for_seeds(60, |random| {
        let quantity = &polynomial(random) * &affine(random, &[X, Y]).reciprocal();
        let parts = Region::default().split(200, |region| region.sign(&quantity)).unwrap();
        let parts: Vec<_> =
            parts.into_iter().map(|(region, sign)| (region.conjunction(), sign)).collect();
        for point in grid() {
            let signs: Vec<_> = parts
                .iter()
                .filter(|(inequalities, _)| holds(inequalities, &point))
                .map(|part| part.1)
                .collect();
            assert_eq!(signs, [quantity.value_at(&point).unwrap().cmp(&Rational::ZERO)]);
        }
    });
}

#[test]
fn a_closed_sum_is_the_sum_of_its_terms() {
    let index = Variable { index: 3, integer: true };
    for_seeds(40, |random| {
        let mut range = || Inequality::between(&affine(random, &[X]), index, &affine(random, &[Y]));
        let guards = [range(), range()].concat();
        let summand = &affine(random, &[index, X]).power(2) * &affine(random, &[index, REAL]);
        let pieces = sum_over(index, &(guards.clone(), summand.clone())).unwrap();
        for point in grid() {
            let terms =
                (-6..=6).map(|it| point.clone().into_iter().chain([(index, it.into())]).collect());
            let direct: Polynomial =
                terms.filter(|it| holds(&guards, it)).map(|it| summand.at(&it)).sum();
            let closed: Polynomial =
                pieces.iter().filter(|it| holds(&it.0, &point)).map(|it| it.1.at(&point)).sum();
            assert_eq!(closed, direct);
        }
    });
}

#[test]
fn polynomials_are_shown_as_claims_are_written() {
    let mut names = Names::default();
    let [n, p] = [("n", true), ("p", false)]
        .map(|(name, integer)| Polynomial::from(names.add(name, integer)));
    let half = Rational::ONE / Rational::from(2);
    assert_eq!(names.show(&(&n.power(2).scaled(&half) - &n.scaled(&3.into()))), "n^2/2 - 3*n");
    assert_eq!(names.show(&(&n * &(&p + &Polynomial::one()).reciprocal())), "n/(p + 1)");
    assert_eq!(
        names.show(&(&Polynomial::one() - &Polynomial::exponential(&half, &n))),
        "1 - (1/2)^n"
    );
}

#[test]
fn a_bool_and_an_input_named_inf_are_not_shown_as_numbers() {
    let mut names = Names::default();
    let [b, inf] = ["b", "inf"].map(|name| names.add(name, true));
    names.show_as_truth(b);
    let [b, inf, one] = [b.into(), inf.into(), Polynomial::one()];
    assert_eq!(names.show(&inf), "(inf)");
    assert_eq!(names.show(&(&b + &one)), "(1 if b, else 0) + 1");
    assert_eq!(names.show_conjunction(&Inequality::zero(&b)), "not b");
    let both = [Inequality::at_least(&b, &one), Inequality::at_least(&inf, &one)];
    assert_eq!(names.show_conjunction(&both), "b && (inf) >= 1");
}
