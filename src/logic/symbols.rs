//! Gives each name an SMT-LIB symbol that reads like it, and that nothing else has.
//!
//! Before their mark, symbols hold only ASCII letters, digits, `_`, `.` and `@`, so no name can
//! alter a script.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::term::{Name, Variable};

const LONGEST: usize = 80;

/// Ends every symbol. Each solver has keywords of its own, and makes up names in its models, but
/// none of them is a word and then this mark.
const MARK: char = '!';

/// What a symbol stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    Variable(Variable),
    /// Also a predicate.
    Function(Name),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    symbols: FxHashMap<Meaning, Name>,
    meanings: FxHashMap<Name, Meaning>,
    /// The last number that was appended to each stem.
    suffixes: FxHashMap<String, usize>,
}

impl Symbols {
    pub fn symbol(&mut self, meaning: Meaning) -> Name {
        if let Some(symbol) = self.symbols.get(&meaning) {
            return symbol.clone();
        }
        let stem = stem(&meaning);
        let mut symbol = format!("{stem}{MARK}");
        while self.meanings.contains_key(&*symbol) {
            let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            symbol = format!("{stem}_{suffix}{MARK}");
        }
        let symbol = Name::from(symbol);
        self.symbols.insert(meaning.clone(), symbol.clone());
        self.meanings.insert(symbol.clone(), meaning);
        symbol
    }

    pub fn meaning(&self, symbol: &str) -> Option<&Meaning> {
        self.meanings.get(symbol)
    }
}

fn stem(meaning: &Meaning) -> String {
    let (Meaning::Variable(Variable { name, .. }) | Meaning::Function(name)) = meaning;
    let words = name.split(|it: char| !it.is_ascii_alphanumeric() && !"_.@".contains(it));
    let mut stem = words.filter(|word| !word.is_empty()).join("_");
    stem.truncate(LONGEST);
    if !stem.starts_with(|it: char| it.is_ascii_alphabetic()) {
        stem.insert(0, 'v');
    }
    stem
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::term::Sort;

    #[test]
    fn symbols_are_plain_and_distinct() {
        let mut symbols = Symbols::default();
        let names = ["x", "x'", "x_2", "let", "", "1", "é|) (assert false)", "str.len"];
        let printed = names.map(|name| symbols.symbol(Meaning::Function(name.into())).to_string());
        assert_eq!(
            printed,
            ["x!", "x_2!", "x_2_2!", "let!", "v!", "v1!", "assert_false!", "str.len!"]
        );
        assert_eq!(&*symbols.symbol(Meaning::Variable(Variable::new("x", Sort::Int))), "x_3!");
        assert_eq!(symbols.meaning("x_2!"), Some(&Meaning::Function("x'".into())));
    }
}
