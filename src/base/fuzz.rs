//! Seeded random tests. They are quick, unless `TRACEBOUND_SOAK` gives each a number of seconds.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::diagnostic::Diagnostic;
use super::render::{Severity, plain, render};
use super::source::Sources;
use super::thread::catch_panic;

/// Runs a test with the seeds from 0 on, at least `rounds` of them.
pub(crate) fn for_seeds(rounds: u64, mut test: impl FnMut(&mut Rng)) {
    let soak = std::env::var("TRACEBOUND_SOAK").map_or(0, |seconds| seconds.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(soak);
    let seeds = (0..).take_while(|&seed| seed < rounds || Instant::now() < end);
    let run =
        |seed| assert!(catch_panic(|| test(&mut Rng::with_seed(seed))).is_ok(), "seed {seed}");
    println!("{} seeds", seeds.map(run).count());
}

/// One of the samples, with a few stretches dropped, repeated or replaced by one of `pieces`.
pub(crate) fn mutant(random: &mut Rng, samples: &[&str], pieces: &[&str]) -> String {
    const ODD: [&str; 9] = ["é", "\u{1b}", "\u{85}", "\u{2028}", "😀", "\n", "\t", "\\", "\""];
    let mut text = (*random.choice(samples).unwrap()).to_owned();
    for _ in 0..random.usize(1..5) {
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.ceil_char_boundary(start + random.usize(..6));
        match random.u8(..8) {
            0 => text.replace_range(start..end, ""),
            1 => text.replace_range(start..end, &text[start..end].repeat(3)),
            2 => text.insert_str(start, random.choice(ODD).unwrap()),
            3 => text.replace_range(start..end, random.choice(pieces).unwrap()),
            _ => text.insert_str(start, random.choice(pieces).unwrap()),
        }
    }
    text
}

/// A refusal has to point somewhere, and be fit to show.
pub(crate) fn assert_presentable(error: &Diagnostic, sources: &Sources) {
    let shown = plain(&render(error, Severity::Error, sources));
    assert!(!error.labels.is_empty() && shown.contains("-->"), "{shown}");
}
