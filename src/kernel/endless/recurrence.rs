//! That a run counts, from a strategy under which no run of the complement does.
//!
//! The strategy leaves one run. An invariant of the complement is a set of calls which that run never
//! leaves, and in which it is never rejected. Its ranking lets no odd priority be the least that
//! recurs, so the run comes back to the set for ever with an even one, unless it stops accepted.

use itertools::Itertools;

use super::run::{Event, Run};
use crate::base::budget::Budget;
use crate::base::formula::{Formula, Operator};
use crate::base::number::{Bounds, Extended, Rational};
use crate::base::value::Value;
use crate::calculus::print::{Precedence, render};
use crate::calculus::term::{Ending, Expr, FunctionId, Term, Variable, VariableId};
use crate::kernel::formulas::{binary, number};
use crate::kernel::horn::{Goal, Invariant};
use crate::kernel::inputs::confirm_order;
use crate::kernel::strategy::decide::{decided, informed};
use crate::kernel::{Fact, Proved, Question, Side};
use crate::product::Product;
use crate::solver::SolverError;

/// How many parts the arguments of the call at the end of a stem may have.
const ARGUMENT_PARTS: usize = 500;

/// The beginning of a run, up to the start of a call.
#[derive(Clone, Debug)]
pub(crate) struct Stem {
    pub inputs: Vec<Value>,
    /// The outcome of each choice, as a constant. Those that are not needed are ignored.
    pub choices: Vec<Expr>,
    /// How many calls it makes, with the last.
    pub calls: usize,
}

/// What is left to prove of a strategy. Its rules are those of [`decided`], for the product that is
/// [`informed`].
pub(crate) struct Recurrence {
    goal: Goal,
    /// With none, it is about each input at which `at-least` is positive.
    inputs: Option<Vec<Value>>,
    /// The call at the end of the stem, as code.
    pub first_call: Option<String>,
}

impl Recurrence {
    /// For the claim's `at-least`, from the start of the program.
    pub fn everywhere(question: &Question, rules: &[Expr]) -> Option<Self> {
        let needs_run = binary(number(0), Operator::Less, question.at_least.clone()?);
        let assume = binary(question.assume.clone(), Operator::And, needs_run);
        let product = decided(informed(&question.product), rules);
        Some(Self { goal: is_accepted(product, assume), inputs: None, first_call: None })
    }

    /// From the call at the end of a stem, which may not return. `None` unless a run has that stem.
    pub fn after(question: &Question, stem: &Stem, rules: &[Expr]) -> Option<Self> {
        let product = informed(&question.product);
        let mut run = Run::new(&product, &stem.inputs)?;
        let (mut choices, mut calls) = (stem.choices.iter(), stem.calls.checked_sub(1)?);
        loop {
            match run.advance()? {
                Event::Call(_) if calls == 0 => break,
                Event::Call(_) => calls -= 1,
                Event::Choice(_) => run.choose(choices.next()?.clone())?,
                Event::Mark(..) | Event::Return => {}
                Event::Stop(_) => return None,
            }
        }
        let (callee, arguments) = run.call(ARGUMENT_PARTS)?;
        let first_call = Some(spelled(&question.product, callee, &arguments));
        let mut product = decided(product, rules);
        let result = Variable::temporary(product.program.functions[callee].result.clone());
        let start = &mut product.program.functions[product.program.start];
        let (result, call) = (start.variables.push(result), Term::Call(callee, arguments));
        start.body = Term::bind_variable(result, call, Term::Stop(Ending::Reject));
        start.parameters.clear();
        let goal = is_accepted(product, Formula::Bool(true));
        Some(Self { goal, inputs: Some(stem.inputs.clone()), first_call })
    }

    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    /// `None` unless the invariant is for this goal. What is proved of all inputs is also said of
    /// the `example`. The `description` is for the reader of the certificate.
    pub fn proved(
        &self,
        invariant: &Invariant,
        (example, description): (Option<&[Value]>, &[String]),
        question: &Question,
        budget: &Budget,
    ) -> Result<Option<Proved>, SolverError> {
        if !invariant.meets(&self.goal) {
            return Ok(None);
        }
        let counts_at = |inputs: &[Value]| Fact::At {
            inputs: inputs.to_vec(),
            bounds: Bounds::exactly(Extended::ONE),
        };
        let mut confirmed = invariant.confirmed.clone();
        let mut facts = Vec::from_iter(self.inputs.as_deref().map(counts_at));
        if let (None, Some(claim)) = (&self.inputs, &question.at_least) {
            let name = "the claim is a value that a run can have";
            let Some(more) = confirm_order(name, [claim, &number(1)], question, budget)? else {
                return Ok(None);
            };
            confirmed = confirmed.and(&more);
            let needs_run = |it: &&[Value]| claim.number_at(it) > Some(Rational::ZERO);
            facts.extend(example.filter(needs_run).map(counts_at));
            facts.push(Fact::Claim(Side::AtLeast));
        }
        let heading = "With these choices the run is accepted, since its complement is not:";
        let lines = [heading.to_owned()].into_iter().chain(description.iter().cloned());
        confirmed.0.comment.splice(..0, lines);
        let proved = Proved::new(invariant.decider().clone(), facts);
        Ok(Some(proved.certified(Side::AtLeast, question.wants_certificate.then_some(&confirmed))))
    }
}

fn is_accepted(product: Product, assume: Formula) -> Goal {
    Goal::obligation("is accepted", product.sliced().complement(), assume, number(0))
}

fn spelled(product: &Product, callee: FunctionId, arguments: &[Expr]) -> String {
    let (printer, function) = (product.printer(), &product.program.functions[callee]);
    let code = printer.code(function, &function.variables, &[]);
    let binding = |(&parameter, value): (&VariableId, &Expr)| {
        let value = render(code.expr(value, Precedence::Open));
        format!("{} = {}", function.variables[parameter].name, value.split_whitespace().join(" "))
    };
    match function.parameters.iter().zip(arguments).map(binding).join(", ") {
        bindings if bindings.is_empty() => function.name.clone(),
        bindings => format!("{} with {bindings}", function.name),
    }
}
