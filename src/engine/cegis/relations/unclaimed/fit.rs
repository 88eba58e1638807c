//! Guesses formulas that bound the sampled values from one side.
//!
//! Each is fitted to the smaller inputs, and kept only if it holds at the larger ones too.

use crate::algebra::hull::Hull;
use crate::algebra::monomials::monomials;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::base::budget::Budget;
use crate::base::formula::{Formula, Operator};
use crate::base::number::Rational;
use crate::calculus::term::Program;
use crate::engine::board::Side;
use crate::engine::cegis::linear_program::{Outcome, Program as LinearProgram, Row, snap};
use crate::engine::cegis::relations::samples::Sample;
use crate::engine::cegis::templates::Templates;
use crate::kernel::formulas::{binary, number, numeric_inputs};

const MONOMIALS: usize = 40;

/// How far coefficients are moved to make them simple.
const TOLERANCES: [f64; 3] = [1e-7, 0.02, 0.1];

/// A formula with a larger denominator or more terms is an accident of the sample.
const LARGEST_DENOMINATOR: u16 = 1_000;
const TERMS: usize = 8;

/// A richer formula is kept only if it comes this many times closer to the values.
const GAIN: u8 = 4;

#[derive(Clone)]
pub(super) struct Fitted {
    pub formula: Formula,
    pub text: String,
    /// The sum of its distances from the sampled values.
    pub gap: Rational,
}

/// The formulas in the order in which to try them: one that meets every value, then the simplest of
/// the others, then looser ones, which may be easier to prove.
pub(super) fn candidates(
    program: &Program,
    templates: &Templates,
    samples: &[Sample],
    side: Side,
    budget: &Budget,
) -> Vec<Fitted> {
    let vocabulary = Vocabulary::new(program, samples);
    let highest = templates.schedule.iter().map(|family| family.degree).max().unwrap_or(0);
    let shapes = (0..=highest)
        .flat_map(|degree| [(degree, vocabulary.plain), (degree, vocabulary.words.len())]);
    let (mut found, mut looser) = (Vec::<Fitted>::new(), Vec::new());
    for (degree, words) in shapes.take_while(|_| budget.check().is_ok()) {
        let Some(table) = Table::new(&vocabulary, words, degree, samples, side) else { continue };
        let Some((weights, fitted)) = table.fit(budget) else { continue };
        if found.last().is_some_and(|last| last.gap < &fitted.gap * Rational::from(GAIN))
            && !fitted.gap.is_zero()
        {
            continue;
        }
        if found.is_empty() {
            looser = table.loosened(&weights);
        }
        if fitted.gap.is_zero() {
            found.insert(0, fitted);
            break;
        }
        found.push(fitted);
    }
    found.extend(looser);
    found
}

/// The quantities of which formulas are polynomials.
struct Vocabulary {
    words: Vec<(Variable, Formula)>,
    /// How many of the first words are the inputs, or their positive and negative parts.
    plain: usize,
    names: Names,
}

impl Vocabulary {
    fn new(program: &Program, samples: &[Sample]) -> Self {
        let inputs: Vec<_> =
            numeric_inputs(program).map(|(it, input)| (it.name.to_string(), input)).collect();
        let mut vocabulary = Self { words: Vec::new(), plain: 0, names: Names::default() };
        let is_ever_negative = |formula: &Formula| {
            samples.iter().any(|it| formula.number_at(&it.inputs) < Some(Rational::ZERO))
        };
        for (name, input) in &inputs {
            if is_ever_negative(input) {
                vocabulary.add_positive_part(name, input.clone());
                vocabulary
                    .add_positive_part(&format!("-{name}"), Formula::Negate(input.clone().into()));
            } else {
                vocabulary.add(name.clone(), input.clone());
            }
        }
        vocabulary.plain = vocabulary.words.len();
        for (position, (name, input)) in inputs.iter().enumerate() {
            for (other_name, other) in
                inputs[..position].iter().chain([&("1".to_owned(), number(1))])
            {
                let difference = binary(input.clone(), Operator::Subtract, other.clone());
                vocabulary.add_positive_part(&format!("{name} - {other_name}"), difference);
            }
        }
        vocabulary
    }

    fn add(&mut self, text: String, formula: Formula) {
        self.words.push((self.names.add(text, false), formula));
    }

    fn add_positive_part(&mut self, text: &str, formula: Formula) {
        self.add(format!("max({text}, 0)"), binary(formula, Operator::Max, number(0)));
    }
}

/// Products of words, of which the first is 1, and their values at the samples.
struct Table<'a> {
    vocabulary: &'a Vocabulary,
    products: Vec<Vec<usize>>,
    rows: Vec<Vec<Rational>>,
    samples: &'a [Sample],
    /// 1 for an upper bound, and -1 for a lower one.
    sign: Rational,
}

impl<'a> Table<'a> {
    /// Leaves out the products that the samples cannot tell from a combination of earlier ones.
    fn new(
        vocabulary: &'a Vocabulary,
        words: usize,
        degree: usize,
        samples: &'a [Sample],
        side: Side,
    ) -> Option<Self> {
        let mut products = monomials(words, degree, MONOMIALS)?;
        let rows = |products: &[Vec<usize>]| {
            let value = |sample: &Sample, factors: &Vec<usize>| {
                let word = |&it: &usize| vocabulary.words[it].1.number_at(&sample.inputs);
                factors.iter().filter_map(word).fold(Rational::ONE, |product, it| product * it)
            };
            let row = |sample| products.iter().map(|factors| value(sample, factors)).collect();
            samples.iter().map(row).collect::<Vec<Vec<Rational>>>()
        };
        for dependent in Hull::through(&rows(&products), 1..products.len())?.dependent().rev() {
            products.remove(dependent);
        }
        let sign = if side == Side::AtMost { Rational::ONE } else { Rational::NEG_ONE };
        let is_determined = products.len() * 3 <= samples.len() * 2;
        is_determined.then(|| Self { vocabulary, rows: rows(&products), products, samples, sign })
    }

    /// How many samples a formula is fitted to. The others test it.
    fn small(&self) -> usize {
        self.samples.len() - self.samples.len() / 5
    }

    /// How far each value is on the right side of the formula, given the weights of the products.
    fn margins(&self) -> impl Iterator<Item = Row> {
        self.rows.iter().zip(self.samples).map(|(row, sample)| {
            Row::new(row.iter().cloned().enumerate(), -&sample.value).scaled(&self.sign)
        })
    }

    fn fit(&self, budget: &Budget) -> Option<(Vec<Rational>, Fitted)> {
        let (mut program, mut gap) = (LinearProgram::new(self.products.len()), Row::default());
        for margin in self.margins().take(self.small()) {
            gap.add_scaled(&margin, &Rational::ONE);
            program.require_non_negative(margin);
        }
        let Outcome::Optimal(solution) = program.minimise(&gap, budget) else { return None };
        let rounded = |scale: f64, tolerance: f64| {
            let mut weights: Vec<Rational> =
                solution.iter().map(|it| snap(it * scale, tolerance)).collect();
            let least = self.margins().take(self.small()).map(|it| it.at(&weights)).min()?;
            weights[0] -= least * &self.sign;
            self.fitted(&weights).map(|fitted| (weights, fitted))
        };
        let roundings = TOLERANCES.into_iter().filter_map(|tolerance| rounded(1.0, tolerance));
        let best = roundings.min_by_key(|(_, fitted)| fitted.gap.clone());
        // Values that start late make a lower bound too steep.
        best.or_else(|| rounded(0.5, TOLERANCES[2]).filter(|_| !self.sign.is_one()))
    }

    /// The formula moved outwards by the sum of its weights, and that one doubled or halved.
    fn loosened(&self, weights: &[Rational]) -> Vec<Fitted> {
        let mut moved = weights.to_vec();
        let sizes = weights.iter().map(|weight| weight.clone().max(-weight));
        moved[0] += sizes.fold(Rational::ZERO, |sum, size| sum + size) * &self.sign;
        let factor = Rational::from(2).pow(if self.sign.is_one() { 1 } else { -1 });
        let scaled: Vec<Rational> = moved.iter().map(|weight| weight * &factor).collect();
        [moved, scaled].iter().filter_map(|weights| self.fitted(weights)).collect()
    }

    /// `None` if the formula is not simple, misses a value, or is a lower bound that says nothing.
    fn fitted(&self, weights: &[Rational]) -> Option<Fitted> {
        let terms: Vec<_> =
            weights.iter().zip(&self.products).filter(|it| !it.0.is_zero()).collect();
        let is_simple = terms.len() <= TERMS
            && weights[1..].iter().all(|it| *it.denominator() <= LARGEST_DENOMINATOR.into());
        let is_useful = self.sign.is_one() || weights.iter().any(|it| *it > Rational::ZERO);
        let gap = self.margins().try_fold(Rational::ZERO, |gap, margin| {
            Some(margin.at(weights)).filter(|it| *it >= Rational::ZERO).map(|it| gap + it)
        });
        let gap = gap.filter(|_| is_simple && is_useful)?;
        let (mut polynomial, mut summands) = (Polynomial::ZERO, Vec::new());
        for (weight, factors) in terms {
            let words = || factors.iter().map(|&it| &self.vocabulary.words[it]);
            polynomial +=
                words().fold(Polynomial::constant(weight.clone()), |it, word| &it * &word.0.into());
            let multiply = |it, word: &(_, Formula)| binary(it, Operator::Multiply, word.1.clone());
            summands.push(words().fold(number(weight.clone()), multiply));
        }
        let sum = summands.into_iter().reduce(|sum, it| binary(sum, Operator::Add, it));
        let text = self.vocabulary.names.show(&polynomial);
        Some(Fitted { formula: sum.unwrap_or(number(0)), text, gap })
    }
}
