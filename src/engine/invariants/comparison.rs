//! Comparisons of numbers as affine forms, and such forms as comparisons that read well.

use crate::base::number::Rational;
use crate::invariants::Form;
use crate::logic::term::{Operator, Sort, Term, Variable};

/// A linear comparison of numbers as its operator and the difference of its sides.
pub(crate) fn read<'a>(test: &'a Term, parameters: &[Variable]) -> Option<(&'a Operator, Form)> {
    let Term::Apply(operator, sides) = test else { return None };
    let [left, right] = &sides[..] else { return None };
    let difference = (left.sort() != Sort::Bool).then(|| left.clone() - right.clone())?;
    Some((operator, Form::read(&difference, parameters)?))
}

/// Compares a form with 0, and moves its negative parts to the right side.
pub(crate) fn state(form: &Form, terms: &[Term], compare: fn(Term, Term) -> Term) -> Term {
    let one = Term::int(1);
    let side = |sign: Rational| {
        let varying = form.terms().iter().map(|(position, factor)| (factor, &terms[*position]));
        let parts = varying.chain([(&form.constant, &one)]);
        let signed = parts.map(|(factor, term)| (factor * &sign, term));
        let positive = signed.filter(|(factor, _)| *factor > Rational::ZERO);
        Term::sum(positive.map(|(factor, term)| Term::number(factor, &Sort::Int) * term.clone()))
    };
    compare(side(Rational::ONE), side(Rational::NEG_ONE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comparison_is_stated_without_minus_signs() {
        let parameters = ["minutes", "seconds", "ticks"].map(|name| Variable::new(name, Sort::Int));
        let terms = parameters.each_ref().map(Variable::term);
        let [minutes, seconds, ticks] = terms.clone();
        let test = (ticks - seconds - Term::int(5)).equals(Term::int(60) * minutes);
        let (_, form) = read(&test, &parameters).unwrap();
        let stated = state(&form, &terms, Term::equals);
        assert_eq!(stated.to_string(), "ticks = 60*minutes + seconds + 5");
        assert_eq!(read(&!test, &parameters), None);
    }
}
