//! Gives each name an SMT-LIB symbol that reads like it, and that nothing else has.
//!
//! Symbols hold only ASCII letters, digits, `_`, `.` and `@`, so no name can alter a script.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::term::{Name, Variable};

const LONGEST: usize = 80;

/// What SMT-LIB, Z3, cvc5 or Eldarica give a meaning.
const RESERVED: &str = "BINARY DECIMAL HEXADECIMAL NUMERAL STRING as assert echo exists exit forall \
    lambda let match par pop push reset include simplify is update char const choice default model \
    sat unsat unknown error success true false not and or xor iff implies equals equiv distinct if \
    ite abs div mod rem div0 mod0 rem0 div_total mod_total divisible to_int to_real is_int iand exp \
    ln log log2 sqrt sin cos tan csc sec cot asin acos atan sinh cosh tanh asinh acosh atanh arcsin \
    arccos arctan arccsc arcsec arccot pi euler epsilon oo select store map eqrange union \
    intersection intersect setminus complement subset card member singleton nil cons insert head \
    tail concat extract repeat zero_extend sign_extend rotate_left rotate_right int2bv nat2bv \
    int_to_bv ubv_to_int sbv_to_int mkbv bit0 bit1 fp to_fp NaN RNE RNA RTP RTN RTZ bag tuple sep pto \
    wand emp witness pbeq pble pbge mp asserted goal refl symm trans rewrite lemma hypothesis \
    monotonicity commutativity distributivity der sk eps Array Bag BitVec Bool Complex Float16 Float32 Float64 \
    Float128 FloatingPoint FiniteField FiniteSet Int List Nat Nullable Proof Real RegEx RegLan Relation \
    RoundingMode Seq Set String StringSequence Table Tuple UnitTuple Unicode bool";

/// The theories whose symbols are this prefix, a dot and more.
const THEORIES: &str =
    "str re seq set bag rel table tuple fp ff int real sep char nullable dt fmf complex";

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
        let mut symbol = stem.clone();
        while self.meanings.contains_key(&*symbol) {
            let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            symbol = format!("{stem}_{suffix}");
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
    // Eldarica calls the parameters in its models `A`, `B`, …, which would hide a predicate.
    let is_hidden =
        matches!(meaning, Meaning::Function(_)) && stem.len() == 1 && is_capitalised(&stem);
    if !stem.starts_with(|it: char| it.is_ascii_alphabetic()) || is_of_a_theory(&stem) {
        stem.insert(0, 'v');
    } else if is_hidden || RESERVED.split(' ').contains(&*stem) {
        stem.push('_');
    }
    stem
}

/// Whether it starts like `str.len`, `bvadd` or `roundTowardZero`.
fn is_of_a_theory(stem: &str) -> bool {
    stem.split_once('.').is_some_and(|(prefix, _)| THEORIES.split(' ').contains(prefix))
        || stem.starts_with("bv")
        || stem.strip_prefix("round").is_some_and(is_capitalised)
}

fn is_capitalised(word: &str) -> bool {
    word.starts_with(|it: char| it.is_ascii_uppercase())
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
        assert_eq!(printed, ["x", "x_2", "x_2_2", "let_", "v", "v1", "assert_false", "vstr.len"]);
        assert_eq!(&*symbols.symbol(Meaning::Variable(Variable::new("x", Sort::Int))), "x_3");
        assert_eq!(symbols.meaning("x_2"), Some(&Meaning::Function("x'".into())));
    }
}
