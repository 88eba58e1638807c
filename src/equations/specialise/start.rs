//! The first node: the free inputs, and the part of them that `assume` admits.

use super::Specialiser;
use super::evaluate::Scope;
use super::execute::Next;
use super::path::{Path, Pause};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::terms::Reader;
use crate::base::formula::Formula;
use crate::calculus::term::Type;
use crate::equations::flow::{Flow, Node, Tuple};
use crate::logic::term::Term;
use crate::symbolic::execute::{Backend, Control};
use crate::symbolic::value::Value;

impl Specialiser<'_> {
    /// The node, and the variable of each free input that is a number or a bool.
    pub(super) fn start(
        &mut self,
        assume: &Formula,
    ) -> Result<(Node, Vec<Option<Polynomial>>), Pause> {
        let (domain, program) = (self.domain, self.domain.program);
        self.evaluator.scope = Scope::default();
        let mut parameters = Tuple { name: "main".to_owned(), ..Tuple::default() };
        let (mut inputs, mut labels) = (Vec::new(), Vec::new());
        for input in program.free_inputs() {
            let label = self.evaluator.scope.label(&input.name);
            let is_plain = matches!(input.ty, Type::Int | Type::Real | Type::Bool);
            let variable = is_plain.then(|| self.evaluator.local(&label, &domain.sort(&input.ty)));
            if let (Some(truth), Type::Bool) = (variable, &input.ty) {
                let range = Inequality::between(&Polynomial::ZERO, truth, &Polynomial::one());
                parameters.facts.extend(range);
                self.evaluator.names.show_as_truth(truth);
            }
            parameters.variables.extend(variable);
            inputs.push(variable.map(Polynomial::from));
            labels.push((label, &input.ty));
        }
        let path = Path::default().within(&parameters.facts).unwrap_or_default();
        let body = self.attempt(&path, &|this, path| {
            if !(Reader { inputs: &inputs, region: &path.region }).admits(assume)? {
                return Ok(Next::Done(Flow::Bottom));
            }
            let reading = &mut this.evaluator.on(path);
            let values = labels.iter().zip(&inputs).map(|((label, ty), input)| match input {
                Some(_) => reading.result(Value::Scalar(Term::variable(&**label, domain.sort(ty)))),
                None => reading.arbitrary(ty, label),
            });
            let values = values.collect::<Result<Vec<_>, Pause>>()?;
            Ok(Next::Run(Control::enter(domain, program.start, &values), Vec::new()))
        })?;
        Ok((Node { function: program.start, parameters, body }, inputs))
    }
}
