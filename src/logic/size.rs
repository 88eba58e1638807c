//! The size of a data value, which is the number of its constructors. Eldarica's models use it.

use super::smtlib::Printer;
use super::term::{Datatype, Name, Operator, Sort, Term, Variable};

fn function_name(datatype: &str) -> Name {
    format!("size of {datatype}").into()
}

impl Term {
    /// `None` unless this is a data value.
    pub fn size(self) -> Option<Term> {
        let Sort::Data(datatype) = self.sort() else { return None };
        Some(Term::named(function_name(&datatype), Sort::Int, [self]))
    }

    pub fn is_size(&self) -> bool {
        let Term::Apply(Operator::Named(name, _), operands) = self else { return false };
        matches!(&**operands, [value] if matches!(value.sort(), Sort::Data(it) if *name == function_name(&it)))
    }
}

impl Printer {
    /// The recursive definitions of the sizes of all these types.
    pub fn define_sizes(&mut self, datatypes: &[Datatype]) -> String {
        let (mut heads, mut bodies) = (String::new(), String::new());
        for datatype in datatypes {
            let value = Variable::new("value", Sort::Data(datatype.name.clone()));
            let name = self.function(&function_name(&datatype.name));
            heads += &format!("\n  ({name} {} Int)", self.binders([&value]));
            bodies += &format!("\n  {}", self.term(&unfolded_size(datatype, &value.term())));
        }
        format!("(define-funs-rec ({heads}) ({bodies}))\n")
    }
}

fn unfolded_size(datatype: &Datatype, value: &Term) -> Term {
    let cases = datatype.constructors.iter().map(|(constructor, fields)| {
        let field = |(selector, sort): &(Name, Sort)| {
            Term::named(selector.clone(), sort.clone(), [value.clone()])
        };
        // A solver does no induction, so it has to be told that a field's size is positive.
        let sizes = fields.iter().filter_map(|it| Some(field(it).size()?.maximum(Term::int(1))));
        (value.clone().is(constructor.clone()), Term::sum(sizes) + Term::int(1))
    });
    cases.rev().fold(Term::int(1), |rest, (test, size)| Term::ite(test, size, rest))
}
