//! The kernel's conditions one by one, and random processes against the best of all their policies.

use itertools::Itertools;

use super::end_components::end_components;
use super::{Bellman, Mass, bound};
use crate::base::number::{Bounds, Extended, Rational, parse_number};
use crate::base::objective::Scheduler;
use crate::engine::explore::solve::arithmetic::{Floats, Meter, Rationals, Round};
use crate::engine::explore::solve::system::method::{Method, Workspace};
use crate::kernel::finite::Polynomials;
use crate::kernel::finite::bellman::{is_lower_bound, is_upper_bound};

/// A constant, and the states that it leads to with their probabilities.
#[derive(Clone, Debug)]
struct Choice(Rational, Vec<(u32, Rational)>);

/// The choices of each state.
type Process = Vec<Vec<Choice>>;

fn rationals() -> Rationals {
    Rationals::new(Meter::unlimited(), 128, 4096)
}

fn number(text: &str) -> Rational {
    parse_number(text).unwrap()
}

fn numbers(texts: &[&str]) -> Vec<Extended> {
    texts.iter().map(|text| Extended::Finite(number(text))).collect()
}

fn choice(constant: &str, steps: &[(u32, &str)]) -> Choice {
    Choice(number(constant), steps.iter().map(|(to, share)| (*to, number(share))).collect())
}

fn system<A: Method>(
    math: &A,
    process: &Process,
    scheduler: Scheduler,
    ceiling: &Extended,
    round: Round,
) -> Bellman<A::Number> {
    let mut system = Bellman::new(scheduler, math.extended(ceiling, round));
    for choices in process {
        for Choice(constant, steps) in choices {
            steps
                .iter()
                .for_each(|(to, share)| system.rows.push(math.number(share, round), *to, None));
            let total = steps.iter().fold(Rational::ZERO, |sum, (_, share)| sum + share);
            let mass = [Mass::Part, Mass::Whole, Mass::Any]
                [(total.cmp(&Rational::ONE) as i32 + 1) as usize];
            system.end_row(math.number(constant, round), mass);
        }
        system.end_unknown();
    }
    system
}

/// `x = opt(x, 1/2)`, which every number from 1/2 on solves for `Max`.
fn stall_or_toss(scheduler: Scheduler) -> Bellman<Extended> {
    let process = vec![vec![choice("0", &[(0, "1")]), choice("1/2", &[])]];
    system(&rationals(), &process, scheduler, &Extended::ONE, Round::Down)
}

#[test]
fn a_lower_bound_needs_a_policy_that_does_not_stall() {
    let passes = |scheduler, lower, row, discount: &str| {
        let (lower, direction) = (numbers(&[lower]), numbers(&["1"]));
        let discount = Extended::Finite(number(discount));
        is_lower_bound(
            &rationals(),
            &stall_or_toss(scheduler),
            &lower,
            &[row],
            &direction,
            &discount,
        )
    };
    assert!(passes(Scheduler::Max, "1/2", 1, "1"));
    assert!(!passes(Scheduler::Max, "1", 0, "1"));
    assert!(!passes(Scheduler::Max, "1", 0, "0.999"));
    assert!(!passes(Scheduler::Max, "0.51", 1, "1"));
    assert!(!passes(Scheduler::Max, "0.51", 1, "2"));
    assert!(!passes(Scheduler::Min, "1/2", 1, "1"));
    assert!(passes(Scheduler::Min, "0", 1, "1"));
}

#[test]
fn an_upper_bound_on_the_max_has_to_hold_under_every_choice() {
    let passes = |scheduler, upper, row| {
        is_upper_bound(&rationals(), &stall_or_toss(scheduler), &numbers(&[upper]), &[row])
    };
    assert!(passes(Scheduler::Max, "1/2", 0));
    assert!(!passes(Scheduler::Max, "0.49", 0));
    assert!(passes(Scheduler::Min, "0", 0));
    assert!(!passes(Scheduler::Min, "0", 1));
}

#[test]
fn only_a_mass_of_at_most_one_passes_without_arithmetic() {
    let floats = Floats(Meter::unlimited());
    let passes = |first: Choice| {
        let process = vec![vec![first, choice("0.3", &[])]];
        let system = system(&floats, &process, Scheduler::Max, &Extended::Infinite, Round::Up);
        is_upper_bound(&floats, &system, &system.rows.constants[1..], &[0])
    };
    assert!(passes(choice("0", &[(0, "1/3"), (0, "2/3")])));
    assert!(!passes(choice("0", &[(0, "2/3"), (0, "2/3")])));
    assert!(!passes(choice("1e-30", &[(0, "1/3"), (0, "2/3")])));
}

/// State 0 is the target if `is_probability`. Otherwise some choices earn, and some lose mass.
fn random_process(random: &mut fastrand::Rng, is_probability: bool) -> Process {
    let count = random.u32(2..=6);
    let random_choice = |random: &mut fastrand::Rng| {
        let parts: Vec<i32> = (0..random.usize(1..=3)).map(|_| random.i32(1..=3)).collect();
        let total = parts.iter().sum::<i32>() + i32::from(random.u32(..4) == 0);
        let share =
            |&part: &i32| (random.u32(..count), Rational::from(part) / Rational::from(total));
        let steps = parts.iter().map(share).collect();
        Choice(Rational::from(u8::from(!is_probability && random.u32(..4) == 0)), steps)
    };
    let mut process: Process = (0..count)
        .map(|_| (0..random.usize(1..=3)).map(|_| random_choice(random)).collect())
        .collect();
    if is_probability {
        process[0] = vec![choice("1", &[])];
    }
    process
}

/// The least solution under these choices, by exact elimination.
fn value_of<'a>(policy: impl IntoIterator<Item = &'a Choice>) -> Vec<Extended> {
    let mut chain = Polynomials::new();
    for Choice(constant, steps) in policy {
        steps.iter().for_each(|(to, share)| chain.push(Extended::Finite(share.clone()), *to, None));
        chain.end_row(Extended::Finite(constant.clone()));
    }
    rationals().bound(&chain, Round::Down, &mut Workspace::new()).unwrap()
}

fn both_sides<A: Method>(
    math: &A,
    process: &Process,
    scheduler: Scheduler,
    ceiling: &Extended,
) -> (Vec<Bounds>, Vec<Extended>) {
    let systems =
        [Round::Down, Round::Up].map(|round| system(math, process, scheduler, ceiling, round));
    let lower = bound(math, &systems[0], Round::Down, None).unwrap();
    let upper = bound(math, &systems[1], Round::Up, Some(&lower.values)).unwrap();
    let policy = if scheduler == Scheduler::Max { &lower.policy } else { &upper.policy };
    let rows: Vec<&Choice> = process.iter().flatten().collect();
    let between = |(lower, upper)| Bounds { lower: math.exact(lower), upper: math.exact(upper) };
    (
        lower.values.iter().zip(&upper.values).map(between).collect(),
        value_of(policy.iter().map(|&row| rows[row as usize])),
    )
}

#[test]
fn the_bounds_enclose_the_best_policy_and_their_own_attains_them() {
    let cases = if std::env::var_os("TRACEBOUND_SOAK").is_some() { 50_000 } else { 400 };
    for seed in 0..cases {
        let is_probability = seed % 2 == 0;
        let process = random_process(&mut fastrand::Rng::with_seed(seed), is_probability);
        let ceiling = if is_probability { Extended::ONE } else { Extended::Infinite };
        let values: Vec<_> = process.iter().multi_cartesian_product().map(value_of).collect();
        for scheduler in Scheduler::ALL {
            let exact = both_sides(&rationals(), &process, scheduler, &ceiling);
            let rounded = both_sides(&Floats(Meter::unlimited()), &process, scheduler, &ceiling);
            for state in 0..process.len() {
                let all = values.iter().map(|values| &values[state]);
                let best = if scheduler == Scheduler::Max { all.max() } else { all.min() }.unwrap();
                // The least reward of a process has no end component, which these may have.
                let may_be_loose =
                    *best == Extended::Infinite || (!is_probability && scheduler == Scheduler::Min);
                for (bounds, attained) in [&exact, &rounded] {
                    let (Bounds { lower, upper }, attained) = (&bounds[state], &attained[state]);
                    assert!(lower <= best && best <= upper, "seed {seed}, {scheduler:?}");
                    assert!(lower <= attained && attained <= upper, "seed {seed}, {scheduler:?}");
                    assert!(
                        may_be_loose || bounds[state].meet(&number("1e-9")),
                        "seed {seed}, {scheduler:?}"
                    );
                }
                assert!(
                    may_be_loose || exact.0[state].lower == exact.0[state].upper,
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn a_slow_walk_with_end_components_and_ties_is_enclosed_closely() {
    let length = 300;
    let mut process = vec![vec![choice("0", &[])]];
    for at in 1..length {
        let stalls = choice("0", &[(at, "1/3"), (at, "2/3")]);
        let fair = choice("0", &[(at - 1, "1/2"), (at + 1, "1/2")]);
        let lazy = choice("0", &[(at - 1, "1/3"), (at, "1/3"), (at + 1, "1/3")]);
        process.push(vec![stalls, choice("0", &[(at - 1, "0.6"), (at + 1, "0.4")]), lazy, fair]);
    }
    process.push(vec![choice("1", &[])]);
    let (bounds, _) =
        both_sides(&Floats(Meter::unlimited()), &process, Scheduler::Max, &Extended::ONE);
    let third = Extended::Finite(number("1/3"));
    assert!(bounds[100].lower <= third && third <= bounds[100].upper);
    assert!(bounds[100].meet(&number("1e-7")), "{:?}", bounds[100]);
}

#[test]
fn end_components_leave_out_the_choices_that_can_slip_away() {
    // 0 can go over to 2, which can come back only at the risk of ending in 4.
    let targets: [&[u32]; 7] = [&[1], &[2], &[0, 1], &[1, 4], &[3], &[3], &[2]];
    let (ends, meter) = ([0, 2, 3, 5, 7, 7], Meter::unlimited());
    let found =
        end_components(&ends, |it| targets[it as usize].iter().copied(), vec![true; 7], &meter)
            .unwrap();
    let members = found.members.iter().map(|states| states.iter().copied().sorted().collect_vec());
    assert_eq!(members.sorted().collect_vec(), [vec![0, 1], vec![2, 3]]);
    assert_eq!(found.is_inside, [true, false, true, false, true, true, true]);
}
