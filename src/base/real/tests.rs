//! Enclosures against known digits, identities and doubles; and the cases that are exact or special.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::ops::{Add, Div, Mul, Sub};

use dashu::base::Abs;
use proptest::prelude::*;

use super::*;
use crate::base::number::{parse_number, power_of_ten};

type Function = fn(&Real) -> Result<Real, Undecided>;

/// A result, with operators that pass a failure on.
#[derive(Clone, Debug, PartialEq)]
struct Computed(Result<Real, Undecided>);

macro_rules! operators {
    ($($name:ident $method:ident $operation:ident),*) => {$(
        impl $name for Computed {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self(self.0.and_then(|left| Real::$operation(&left, &other.0?)))
            }
        }
    )*};
}

operators!(Add add add, Sub sub subtract, Mul mul multiply, Div div divide);

impl Computed {
    fn then(self, function: Function) -> Self {
        Self(self.0.and_then(|value| function(&value)))
    }

    fn pow(self, exponent: Self) -> Self {
        Self(self.0.and_then(|base| base.power(&exponent.0?)))
    }

    fn compare(self, other: Self) -> Result<Ordering, Undecided> {
        self.0?.compare(&other.0?)
    }

    fn enclosure(self) -> (Rational, Rational) {
        self.0.unwrap().enclosure().unwrap()
    }
}

fn n(text: &str) -> Computed {
    Computed(Ok(match text {
        "inf" => Real::infinity(Greater),
        "-inf" => Real::infinity(Less),
        "nan" => Real::NAN,
        _ => parse_number(text).unwrap().into(),
    }))
}

fn sqrt(text: &str) -> Computed {
    n(text).then(Real::square_root)
}

fn pi() -> Computed {
    n("4") * n("1").then(Real::atan)
}

/// It is 0, but no rule knows that.
fn hidden_zero() -> Computed {
    n("6").then(Real::log) - n("2").then(Real::log) - n("3").then(Real::log)
}

#[test]
fn enclosures_have_the_known_digits() {
    let known = [
        sqrt("2"),
        n("1").then(Real::exp),
        n("-100").then(Real::exp),
        n("10").then(Real::log),
        n("1.000000000000000000000000000001").then(Real::log),
        n("3").then(|x| x.log_to_base(2)),
        n("7").then(|x| x.log_to_base(10)),
        n("3").pow(n("0.3")),
        n("1").then(Real::atan),
        n("-7").then(Real::atan),
        n("1").then(Real::sin),
        n("100").then(Real::cos),
    ];
    let digits = [
        "1.41421356237309504880168872420969807856967187537694807317667973799073247846",
        "2.71828182845904523536028747135266249775724709369995957496696762772407663035",
        "3.72007597602083596295969580386311833735889229237678196712061387666329047590e-44",
        "2.30258509299404568401799145468436420760110148862877297603332790096757260968",
        "9.99999999999999999999999999999500000000000000000000000000000333333333333333e-31",
        "1.58496250072115618145373894394781650875981440769248106045575265454109822779",
        "0.845098040014256830712216258592636193483572396323965406503634953718253439902",
        "1.39038917031590934048525429461606775099439744080253461219273722880374967501",
        "0.785398163397448309615660845819875721049292349843776455243736148076954101572",
        "-1.42889927219073269641847007453719835909080294095908883810934226679046657638",
        "0.841470984807896506652502321630298999622563060798371065672751709991910404391",
        "0.862318872287683934101938513950842535510084008535510829280162112692721088051",
    ];
    for (value, digits) in known.into_iter().zip(digits) {
        let (known, (lower, upper)) = (parse_number(digits).unwrap(), value.enclosure());
        assert!(lower < upper);
        for end in [lower, upper] {
            assert!(((end - &known) / &known).abs() < power_of_ten(-74), "{digits}");
        }
    }
}

proptest! {
    /// An enclosure that missed its number by its last bits would not overlap the other side's.
    #[test]
    fn both_sides_of_an_identity_overlap(x in 1..100_000_u32, y in -9000..9000_i32) {
        let (x, y) = (|| n(&format!("{x}/1009")), || n(&format!("{y}/101")));
        let (sin, cos) = (|x: Computed| x.then(Real::sin), |x: Computed| x.then(Real::cos));
        let (angle, root) = (|| y().then(Real::atan), || x().then(Real::square_root));
        for difference in [
            (x() + y()).then(Real::exp) / (x().then(Real::exp) * y().then(Real::exp)) - n("1"),
            (root().then(Real::log) * n("2")).then(Real::exp) - x(),
            sin(x() + y()) - sin(x()) * cos(y()) - cos(x()) * sin(y()),
            sin(angle()) / cos(angle()) - y(),
            (root() + n("1")) * (root() - n("1")) + n("1") - x(),
        ] {
            let (lower, upper) = difference.enclosure();
            prop_assert!(lower <= Rational::ZERO && Rational::ZERO <= upper);
            prop_assert!(upper - lower < power_of_ten(-70));
        }
    }

    #[test]
    fn doubles_agree_within_their_error(x in -600.0..600.0_f64, scale in -60..1_i32) {
        let x = x * 2_f64.powi(scale);
        let functions: [(Function, f64); 6] = [
            (Real::exp, x.exp()),
            (Real::log, x.ln()),
            (Real::square_root, x.sqrt()),
            (Real::sin, x.sin()),
            (Real::cos, x.cos()),
            (Real::atan, x.atan()),
        ];
        for (function, expected) in functions {
            match function(&Rational::try_from(x).unwrap().into()).unwrap().nearest_doubles() {
                Ok([found, _]) => prop_assert!((found - expected).abs() <= 1e-14 * expected.abs()),
                Err(_) => prop_assert!(expected.is_nan()),
            }
        }
    }

    #[test]
    fn the_nearest_double_is_the_one_that_parsing_gives(digits: i64, exponent in -345..300_i32) {
        for text in [format!("{digits}e{exponent}"), (digits >> 9).to_string()] {
            prop_assert_eq!(nearest_double(&parse_number(&text).unwrap()), text.parse::<f64>()?);
        }
    }
}

#[test]
fn natural_results_are_exact() {
    let e = || n("1").then(Real::exp);
    for (value, expected) in [
        (sqrt("9/4"), "3/2"),
        (sqrt("0"), "0"),
        (n("0").then(Real::exp), "1"),
        (n("1").then(Real::log), "0"),
        (n("0").then(Real::atan), "0"),
        (n("0").then(Real::cos), "1"),
        (pi().then(Real::cos), "-1"),
        ((pi() / n("-2")).then(Real::sin), "-1"),
        (e().then(Real::log), "1"),
        (n("1/1024").then(|x| x.log_to_base(2)), "-10"),
        (n("1000").then(|x| x.log_to_base(10)), "3"),
        (n("8").then(Real::log) / n("4").then(Real::log), "3/2"),
        (n("-2/3").pow(n("-3")), "-27/8"),
        (n("4").pow(n("0.5")), "2"),
        (n("27").pow(n("-2/3")), "1/9"),
        (n("-1").pow(n("1e30") + n("1")), "-1"),
        (n("0") * e(), "0"),
        (e() - e(), "0"),
        ((e() + n("1")) / (n("1") + e()), "1"),
        (n("1") - (n("1") - e()) + sqrt("2") - e() - sqrt("2"), "0"),
        (sqrt("2") * sqrt("2"), "2"),
        (sqrt("2") * sqrt("8"), "4"),
        (n("2") / sqrt("2") - sqrt("2"), "0"),
        (sqrt("3").pow(n("2")), "3"),
        (n("2").pow(n("0.5")) - sqrt("2"), "0"),
    ] {
        assert_eq!(value, n(expected));
    }
}

#[test]
fn infinities_and_nan_are_those_of_doubles() {
    let texts = ["nan", "inf", "-inf", "0", "1", "-1", "2", "-2", "3", "-3", "0.25", "-0.25"];
    let check = |found: Computed, expected: f64, case: &str| {
        let found = found.0.unwrap();
        if expected.is_nan() {
            return assert_eq!(found, Real::NAN, "{case}");
        }
        let [found, _] = found.nearest_doubles().unwrap();
        assert!(found == expected || (found - expected).abs() < 1e-12, "{case}: {found}");
    };
    for left in texts {
        let x: f64 = left.parse().unwrap();
        check(n(left).then(Real::square_root), x.sqrt(), left);
        check(n(left).then(Real::exp), x.exp(), left);
        check(n(left).then(Real::log), x.ln(), left);
        check(n(left).then(|x| x.log_to_base(2)), x.log2(), left);
        check(n(left).then(Real::sin), x.sin(), left);
        check(n(left).then(Real::atan), x.atan(), left);
        for right in texts {
            let (y, case): (f64, _) = (right.parse().unwrap(), &format!("{left} and {right}"));
            check(n(left) + n(right), x + y, case);
            check(n(left) - n(right), x - y, case);
            check(n(left) * n(right), x * y, case);
            if y != 0.0 {
                check(n(left) / n(right), x / y, case);
            }
            if x == 0.0 && x.powf(y).abs() > 1.0 && x.powf(y) != (-x).powf(y) {
                assert!(matches!(n(left).pow(n(right)).0.unwrap().0, Kind::Unknown(_)));
            } else {
                check(n(left).pow(n(right)), x.powf(y), case);
            }
            assert_eq!(n(left).compare(n(right)), x.partial_cmp(&y).ok_or(Undecided::NotANumber));
        }
    }
}

#[test]
fn a_test_is_decided_only_with_proof() {
    assert_eq!(sqrt("2").compare(sqrt("2")), Ok(Equal));
    assert_eq!(sqrt("2").compare(n("1.4142135623730950488")), Ok(Greater));
    assert_eq!((n("1") - n("-1000").then(Real::exp)).compare(n("1")), Ok(Less));
    assert_eq!((n("-10") * sqrt("2")).0.unwrap().truncate(), Ok((-14).into()));
    assert_eq!((hidden_zero() + n("1")).0.unwrap().truncate(), Err(Undecided::TooClose));
    assert_eq!((n("1") / hidden_zero()).0, Err(Undecided::TooClose));
    for doubtful in [
        hidden_zero(),
        hidden_zero().then(Real::square_root) * n("0"),
        hidden_zero().then(Real::log),
        hidden_zero() * n("inf"),
        hidden_zero().pow(n("-2")),
        n("nan").pow(hidden_zero()),
        n("-2").pow(hidden_zero()),
        (hidden_zero() + n("1")).pow(n("inf")),
    ] {
        assert!(doubtful.0.is_ok());
        assert_eq!(doubtful.compare(n("0")), Err(Undecided::TooClose));
    }
}

#[test]
fn huge_results_are_refused() {
    for value in [
        n("1e9").then(Real::exp),
        n("-1e9").then(Real::exp),
        n("2").pow(n("1e18")),
        sqrt("3").pow(n("1e300")),
    ] {
        assert_eq!(value.0, Err(Undecided::NumberTooLarge));
    }
    // Too long to be exact, but of a moderate size.
    let compound = n("0.999999999").pow(n("1e9"));
    assert_eq!(compound.0.unwrap().to_string()[..9], *"~0.367879");
}

#[test]
fn long_chains_with_shared_parts_are_compared_and_dropped() {
    // Each link uses the one before twice.
    let chain = |start| {
        let link = |x: Computed, _| (x.clone() * x + n("1/7")).then(Real::square_root) / n("2");
        (0..10_000).fold(sqrt(start), link)
    };
    let first = chain("2");
    assert_eq!(first.clone().compare(chain("2")), Ok(Equal));
    assert_eq!(first.compare(sqrt("1/21")), Err(Undecided::TooClose));
}
