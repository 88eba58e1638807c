//! How operators are written, here and in Spot, SPIN, LTLf2DFA and Lydia.
//!
//! Another tool's spelling is read only where it could not be an event. Where it could, it stays
//! one, and the warning that the program never emits it says what to write.

use super::{Connective, Words};
use crate::spec::automaton::Tail;

/// From the loosest to the tightest. Those that are not said to group to the right are associative.
/// A sign comes before any other that it starts with.
pub(super) const LEVELS: [&[(Connective, &[&str])]; 6] = [
    &[(Connective::Equivalent, &["<->", "<-->", "<=>", "↔", "⇔", "equivalent"])],
    &[(Connective::Implies, &["->", "-->", "=>", "→", "⇒", "implies"])],
    &[(Connective::Differs, &["xor", "^", "⊕"])],
    &[(Connective::Or, &["||", "|", "\\/", "∨"])],
    &[(Connective::And, &["&&", "&", "/\\", "∧"])],
    &[
        (Connective::Until, &["U", "until", "stronguntil"]),
        (Connective::WeakUntil, &["W", "weakuntil"]),
        (Connective::Release, &["R", "V", "release"]),
        (Connective::StrongRelease, &["M"]),
    ],
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prefix {
    Not,
    Next,
    WeakNext,
    Eventually,
    Always,
}

/// These are operators wherever they stand.
pub(super) const PREFIXES: [(Prefix, &[&str]); 5] = [
    (Prefix::Not, &["!", "~", "¬"]),
    (Prefix::Next, &["X", "()", "○", "◯"]),
    (Prefix::WeakNext, &["WX"]),
    (Prefix::Eventually, &["F", "<>", "◇", "◊", "♢"]),
    (Prefix::Always, &["G", "[]", "□", "◻", "⬜"]),
];

/// The operators that a word stands for if an operand follows it.
pub(super) fn prefixes_in(word: &str) -> Option<Vec<Prefix>> {
    let letters = match word {
        "" => return None,
        "always" => "G",
        "eventually" => "F",
        "next" => "X",
        _ => word,
    };
    let prefix = |letter| match letter {
        'F' => Some(Prefix::Eventually),
        'G' => Some(Prefix::Always),
        'X' => Some(Prefix::Next),
        _ => None,
    };
    letters.chars().map(prefix).collect()
}

pub(super) fn is_connective(word: &str) -> bool {
    LEVELS.into_iter().flatten().any(|(_, signs)| signs.contains(&word))
}

/// What to write for a name that the program never emits, if it means something in another tool.
pub(super) fn advice(
    name: &str,
    words: Words,
    is_emitted: impl Fn(&str) -> bool,
) -> Option<String> {
    let operand = name.trim_start_matches(['F', 'G', 'X']);
    let is_tail = |tail: &Tail| tail.name()[1..] == *name.trim_start_matches('@');
    let (meaning, spelling) = match (name.to_lowercase().as_str(), words) {
        ("true" | "tt" | "1", _) => ("the constant", "true".to_owned()),
        ("false" | "ff" | "0", _) => ("the constant", "false".to_owned()),
        ("last", Words::Finite) => ("the last position of a trace", "WX false".to_owned()),
        ("last", Words::Infinite) => {
            ("the last event of a run that ends", "!@end & X @end".to_owned())
        }
        ("end", Words::Finite) => ("the empty trace", "G false".to_owned()),
        (_, Words::Infinite) if let Some(tail) = Tail::ALL.into_iter().find(is_tail) => {
            ("what follows a finite trace", tail.name().to_owned())
        }
        _ if operand != name && is_emitted(operand) => {
            let operators = name[..name.len() - operand.len()].chars().flat_map(|it| [it, ' ']);
            ("operators on an event", operators.chain(operand.chars()).collect())
        }
        _ => return None,
    };
    Some(format!("this is read as an event; for {meaning}, write `{spelling}`"))
}
