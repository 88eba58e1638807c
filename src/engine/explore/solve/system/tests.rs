//! Each condition of the checker, and each direction of rounding, has a case that needs it.

use super::Polynomials;
use super::check::{is_least_solution, is_lower_bound, is_upper_bound};
use super::method::{Method, Workspace};
use crate::base::number::{Extended, Rational, parse_number};
use crate::engine::explore::solve::arithmetic::{Arithmetic, Floats, Meter, Rationals, Round};

/// A coefficient, and the unknowns that it multiplies.
type Monomial<'a> = (&'a str, &'a [u32]);

fn rationals() -> Rationals {
    Rationals::new(Meter::unlimited(), 128, 4096)
}

fn floats() -> Floats {
    Floats(Meter::unlimited())
}

fn numbers<A: Arithmetic>(math: &A, texts: &[&str]) -> Vec<A::Number> {
    texts.iter().map(|text| math.number(&parse_number(text).unwrap(), Round::Down)).collect()
}

fn system<A: Arithmetic>(
    math: &A,
    rows: &[&[Monomial<'_>]],
    round: Round,
) -> Polynomials<A::Number> {
    let mut system = Polynomials::new();
    for row in rows {
        let mut constant = A::ZERO;
        for (coefficient, unknowns) in *row {
            let coefficient = math.number(&parse_number(coefficient).unwrap(), round);
            match **unknowns {
                [first, ref rest @ ..] => system.push(coefficient, first, rest.first().copied()),
                [] => constant = coefficient,
            }
        }
        system.end_row(constant);
    }
    system
}

/// `x = 0.4 + 0.6 x^2`, whose solutions are 2/3 and 1.
const TWO_ROOTS: &[&[Monomial<'_>]] = &[&[("0.4", &[]), ("0.6", &[0, 0])]];

/// `x = 0.5 + 0.5 x^2`, with a double root at 1.
const DOUBLE_ROOT: &[&[Monomial<'_>]] = &[&[("0.5", &[]), ("0.5", &[0, 0])]];

/// `x = x`, which every number solves.
const ENDLESS: &[&[Monomial<'_>]] = &[&[("1", &[0])]];

fn passes_as_lower(rows: &[&[Monomial<'_>]], point: &[&str], direction: &[&str]) -> bool {
    let math = rationals();
    let system = system(&math, rows, Round::Down);
    is_lower_bound(&math, &system, &numbers(&math, point), &numbers(&math, direction))
}

fn passes_as_least(rows: &[&[Monomial<'_>]], point: &[&str], direction: &[&str]) -> bool {
    let math = rationals();
    let system = system(&math, rows, Round::Down);
    is_least_solution(&math, &system, &numbers(&math, point), &numbers(&math, direction))
}

#[test]
fn an_upper_bound_is_not_below_its_image() {
    let math = rationals();
    let passes = |point| {
        is_upper_bound(&math, &system(&math, TWO_ROOTS, Round::Up), &numbers(&math, &[point]))
    };
    assert_eq!(["0.666", "2/3", "0.9", "1", "1.1"].map(passes), [false, true, true, true, false]);
}

#[test]
fn a_lower_bound_needs_its_image_and_a_shrinking_direction() {
    let passes = |point| passes_as_lower(TWO_ROOTS, &[point], &["1"]);
    assert_eq!(["0", "2/3", "0.667", "1", "2"].map(passes), [true, true, false, false, false]);
    assert!(!passes_as_lower(TWO_ROOTS, &["1"], &["0"]));
    assert!(!passes_as_lower(ENDLESS, &["1"], &["1"]));
}

#[test]
fn only_the_least_fixed_point_passes_as_the_solution() {
    assert!(passes_as_least(TWO_ROOTS, &["2/3"], &["1"]));
    assert!(passes_as_least(DOUBLE_ROOT, &["1"], &["1"]));
    for (point, direction) in [("1", "1"), ("1", "0"), ("0.6", "1"), ("0.7", "1")] {
        assert!(!passes_as_least(TWO_ROOTS, &[point], &[direction]), "{point} {direction}");
    }
    assert!(!passes_as_least(ENDLESS, &["1"], &["1"]));
    assert!(!passes_as_least(&[&[("1", &[0, 0])]], &["0"], &["1"]));
    let reducible = &[DOUBLE_ROOT[0], &[("1", &[1])]];
    assert!(!passes_as_least(reducible, &["1", "1"], &["1", "1"]));
}

#[test]
fn the_checker_rounds_against_the_guess() {
    let math = floats();
    // The image of 1 is just above it, and rounding down would hide that.
    let above = system(&math, &[&[("1/2", &[0]), ("1/2", &[]), ("1e-40", &[0, 0])]], Round::Up);
    assert!(!is_upper_bound(&math, &above, &[Floats::ONE]));
    // The image of 1 is just below it, and rounding up would hide that.
    let almost = |exponent| {
        math.subtract(&math.power_of_two(exponent), &math.power_of_two(exponent - 51), Round::Down)
    };
    let mut below = Polynomials::new();
    below.linear.push((0, almost(-10)));
    below.end_row(math.subtract(&Floats::ONE, &math.power_of_two(-10), Round::Down));
    assert!(!is_lower_bound(&math, &below, &[Floats::ONE], &[Floats::ONE]));
    // The slope is just above 1, though each partial sum rounds down to less.
    let mut steep = Polynomials::new();
    steep.linear.push((0, almost(0)));
    (0..4).for_each(|_| steep.linear.push((0, math.power_of_two(-52))));
    steep.end_row(math.power_of_two(-1));
    assert!(!is_lower_bound(&math, &steep, &[Floats::ONE], &[Floats::ONE]));
}

/// Asserts that the bounds on the first unknown hold `value`, and are within `width` of it.
fn assert_encloses<A: Method>(math: &A, rows: &[&[Monomial<'_>]], value: &Rational, width: &str) {
    let mut workspace = Workspace::new();
    let [lower, upper] = [Round::Down, Round::Up].map(|round| {
        math.exact(&math.bound(&system(math, rows, round), round, &mut workspace).unwrap()[0])
    });
    let (exact, slack) = (Extended::Finite(value.clone()), value * parse_number(width).unwrap());
    assert!(lower <= exact && exact <= upper, "{lower} {upper}");
    assert!(
        lower >= Extended::Finite(value - &slack) && upper <= Extended::Finite(value + slack),
        "{lower} {upper}"
    );
}

/// A walk on `1..=length` that steps down with probability `down`, and the chance that it leaves at
/// the top when it starts at 1.
fn assert_encloses_walk<A: Method>(math: &A, length: u32, (down, up): (&str, &str), width: &str) {
    let unknowns: Vec<u32> = (0..length).collect();
    let row = |at: usize| {
        let onward = (up, unknowns.get(at + 1..at + 2).unwrap_or(&[]));
        [onward]
            .into_iter()
            .chain(at.checked_sub(1).map(|before| (down, &unknowns[before..at])))
            .collect()
    };
    let rows: Vec<Vec<Monomial<'_>>> = (0..length as usize).map(row).collect();
    let odds = parse_number(down).unwrap() / parse_number(up).unwrap();
    let value = (&odds - Rational::ONE) / (odds.pow(length as isize + 1) - Rational::ONE);
    assert_encloses(math, &rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), &value, width);
}

#[test]
fn linear_components_are_enclosed_by_each_method() {
    assert_encloses_walk(&rationals(), 30, ("0.7", "0.3"), "0");
    assert_encloses_walk(
        &Rationals::new(Meter::unlimited(), 64, 128),
        300,
        ("0.7", "0.3"),
        "1e-12",
    );
    assert_encloses_walk(&floats(), 30, ("0.7", "0.3"), "1e-11");
    assert_encloses_walk(&floats(), 100, ("0.1", "0.9"), "1e-9");
    assert_encloses_walk(&floats(), 500, ("0.499", "0.501"), "1e-8");
    // About 1e-954, which no double holds.
    assert_encloses_walk(&floats(), 1000, ("0.9", "0.1"), "1e-9");
}

#[test]
fn non_linear_components_get_their_least_root() {
    let two_thirds = parse_number("2/3").unwrap();
    assert_encloses(&floats(), TWO_ROOTS, &two_thirds, "1e-12");
    assert_encloses(&rationals(), TWO_ROOTS, &two_thirds, "0");
    assert_encloses(&rationals(), DOUBLE_ROOT, &Rational::ONE, "0");
}

#[test]
fn a_loop_that_keeps_all_and_is_fed_is_infinite() {
    let math = rationals();
    let fed = system(&math, &[&[("1", &[0]), ("1e-30", &[])]], Round::Down);
    assert_eq!(math.bound(&fed, Round::Down, &mut Workspace::new()), Ok(vec![Extended::Infinite]));
    let unfed = system(&math, ENDLESS, Round::Up);
    assert_eq!(math.bound(&unfed, Round::Up, &mut Workspace::new()), Ok(vec![Extended::ZERO]));
}

#[test]
fn the_products_in_a_slope_are_rounded_up() {
    let math = floats();
    // Both products with this direction lose bits, so that rounded down they seem to shrink it.
    let direction = math.subtract(&math.power_of_two(1), &math.power_of_two(-49), Round::Down);
    let endless = system(&math, &[&[("5/8", &[0]), ("3/8", &[0])]], Round::Down);
    assert!(!is_lower_bound(&math, &endless, &[Floats::ONE], &[direction]));
}

#[test]
fn a_guess_that_almost_solves_a_system_without_a_solution_is_no_bound() {
    let math = floats();
    let unsolvable = system(&math, &[&[("0.500000000000001", &[]), ("0.5", &[0, 0])]], Round::Up);
    let upper = math.bound(&unsolvable, Round::Up, &mut Workspace::new());
    assert_eq!(upper, Ok(vec![Floats::INFINITY]));
}

#[test]
fn a_simple_solution_just_above_the_least_is_not_taken_for_it() {
    let (stop, split) = ("0.499999999999999999999999999999", "0.500000000000000000000000000001");
    let least = parse_number(stop).unwrap() / parse_number(split).unwrap();
    let math = rationals();
    let nearly_double = system(&math, &[&[(stop, &[]), (split, &[0, 0])]], Round::Down);
    let lower = math.bound(&nearly_double, Round::Down, &mut Workspace::new()).unwrap();
    assert!(lower[0] <= Extended::Finite(least), "{lower:?}");
}

#[test]
fn a_matrix_with_fewer_entries_than_rows_has_an_order() {
    let mut matrix = super::Matrix::<()>::default();
    matrix.push((1, ()));
    (0..40).for_each(|_| matrix.end_row());
    assert!(super::eliminate::PivotOrder::of(&matrix).entries < 40.0);
}
