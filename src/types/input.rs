//! Reads the values of fixed inputs.

use super::FixedInput;
use super::data::{constructor_arguments, require_arity};
use super::declaration::{repeated, require_distinct};
use super::instance::Instance;
use super::missing;
use super::tree::{Declaration, LIST, Literal, Program, Type, TypeId};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{NESTING, NUMBER_BITS};
use crate::base::number::{Rational, bits};
use crate::base::source::{SourceId, Sources, Span};
use crate::base::value::Value;
use crate::syntax::parse_expression;
use crate::syntax::tree::{Expr, ExprKind, Name};

type Read<T> = Result<T, Diagnostic>;

pub(super) fn fix_inputs(
    program: &mut Program,
    sources: &Sources,
    fixed: &[FixedInput],
) -> Result<(), Failure> {
    for (position, FixedInput { name, name_span, value }) in fixed.iter().enumerate() {
        let name = Name::new(name, *name_span);
        if let Some(first) = fixed[..position].iter().find(|earlier| earlier.name == name.text) {
            return Err(repeated("input", &name, first.name_span).into());
        }
        let inputs = program.inputs.iter().map(|input| &program.bindings[input.binding]);
        let Some((index, input)) =
            inputs.clone().enumerate().find(|(_, input)| input.name == name.text)
        else {
            return Err(
                unknown_input(&name, inputs.map(|input| input.name.as_str()).collect()).into()
            );
        };
        program.inputs[index].fixed = Some(program.read_value(sources, *value, input.ty)?);
    }
    Ok(())
}

fn unknown_input(name: &Name, known: Vec<&str>) -> Diagnostic {
    let help = match known.as_slice() {
        [] => "the program has no inputs: they are the parameters of its entry".to_owned(),
        names => format!("the inputs are `{}`", names.join("`, `")),
    };
    Diagnostic::new(format!("the program has no input `{}`", name.text))
        .at(name.span, "not a parameter of the entry")
        .help(help)
        .suggest(&name.text, known)
}

impl Program {
    /// Reads a value of type `ty` in OCaml's syntax. A float may also be written as `3` or `1/3`.
    pub fn read_value(
        &self,
        sources: &Sources,
        source: SourceId,
        ty: TypeId,
    ) -> Result<Value, Failure> {
        Ok(self.value(&parse_expression(sources, source)?, &Instance::new(self, ty))?)
    }

    fn value(&self, written: &Expr, ty: &Instance<'_>) -> Read<Value> {
        let value = match (&written.kind, ty.shape()) {
            (ExprKind::Literal(Literal::Bool(truth)), Type::Bool) => Some(Value::Bool(*truth)),
            (ExprKind::Literal(Literal::String(text)), Type::String) => {
                Some(Value::String(text.clone()))
            }
            (_, Type::Float) => number(written, true)?.map(Value::Real),
            (_, Type::Int) => number(written, false)?
                .filter(Rational::is_int)
                .map(|whole| Value::Int(whole.into_parts().0)),
            (ExprKind::Tuple(parts), Type::Tuple(types)) if parts.len() == types.len() => {
                Some(Value::Tuple(self.values(parts, &ty.parts())?))
            }
            (ExprKind::List(elements), Type::Named(LIST, _)) => {
                Some(self.list(elements, &ty.parts()[0], written.span)?)
            }
            (ExprKind::Construct(name, argument), Type::Named(declaration, _)) => {
                self.variant(&self.declarations[*declaration], name, argument.as_deref(), ty)?
            }
            (ExprKind::Record(None, fields), Type::Named(declaration, _)) => {
                let labels = self.declarations[*declaration].labels.as_ref();
                labels.map(|labels| self.record(labels, fields, ty, written.span)).transpose()?
            }
            _ => None,
        };
        value.ok_or_else(|| self.not_a_value(written, ty))
    }

    fn values(&self, written: &[Expr], types: &[Instance<'_>]) -> Read<Vec<Value>> {
        written.iter().zip(types).map(|(part, ty)| self.value(part, ty)).collect()
    }

    fn not_a_value(&self, written: &Expr, ty: &Instance<'_>) -> Diagnostic {
        let error =
            Diagnostic::new(format!("this is not a value of type `{}`", self.show_type(ty.ty)))
                .at(written.span, "does not fit the input's type");
        match (&written.kind, ty.shape()) {
            (ExprKind::Tuple(_), Type::Float) => error.help("write a decimal point, as in `0.5`"),
            (ExprKind::Tuple(_), _) => error.help("the elements of a list are separated by `;`"),
            (_, Type::String) => {
                error.help("a string needs its quotes, as in '\"a\"' in YAML or a shell")
            }
            (_, Type::Bool) => error.help("write `true` or `false`"),
            _ => error,
        }
    }

    fn list(&self, elements: &[Expr], ty: &Instance<'_>, span: Span) -> Read<Value> {
        if elements.len() > NESTING {
            let message = format!("this input is past the limit of {NESTING} elements in a list");
            return Err(Diagnostic::new(message).at(span, "too long"));
        }
        elements.iter().try_rfold(Value::Construct(0, Vec::new()), |tail, head| {
            Ok(Value::Construct(1, vec![self.value(head, ty)?, tail]))
        })
    }

    fn variant(
        &self,
        declaration: &Declaration,
        name: &Name,
        argument: Option<&Expr>,
        ty: &Instance<'_>,
    ) -> Read<Option<Value>> {
        if declaration.labels.is_some() {
            return Ok(None);
        }
        let names = declaration.constructors.iter().map(|constructor| constructor.name.as_str());
        let constructor = names
            .clone()
            .rposition(|known| known == name.text)
            .ok_or_else(|| missing::member(&declaration.name, "constructor", name, names))?;
        let fields = ty.fields(constructor);
        let arguments = constructor_arguments(argument, fields.len());
        require_arity(name, fields.len(), arguments.len(), name.span)?;
        Ok(Some(Value::Construct(constructor, self.values(arguments, &fields)?)))
    }

    fn record(
        &self,
        labels: &[String],
        fields: &[(Name, Expr)],
        ty: &Instance<'_>,
        span: Span,
    ) -> Read<Value> {
        require_distinct("field", fields.iter().map(|(label, _)| label))?;
        if let Some((stray, _)) = fields.iter().find(|(label, _)| !labels.contains(&label.text)) {
            let known = labels.iter().map(String::as_str);
            return Err(missing::member(&self.show_type(ty.ty), "field", stray, known));
        }
        let values =
            labels.iter().zip(ty.fields(0)).map(|(label, ty)| {
                match fields.iter().find(|(written, _)| written.text == *label) {
                    Some((_, value)) => self.value(value, &ty),
                    None => Err(Diagnostic::new(format!("this record lacks `{label}`"))
                        .at(span, "not whole")),
                }
            });
        Ok(Value::Tuple(values.collect::<Read<_>>()?))
    }
}

/// The value of plain arithmetic on literals, in which `/` never truncates.
fn number(written: &Expr, floats_allowed: bool) -> Read<Option<Rational>> {
    let (operator, operands) = match &written.kind {
        ExprKind::Literal(Literal::Int(whole)) => return Ok(Some(whole.clone().into())),
        ExprKind::Literal(Literal::Float(real)) if floats_allowed => return Ok(Some(real.clone())),
        ExprKind::Apply(function, operands) => match &function.kind {
            ExprKind::Variable(operator) => (operator.text.trim_end_matches('.'), operands),
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    let operands = operands.iter().map(|operand| number(operand, floats_allowed));
    let refusal = |message: String| Err(Diagnostic::new(message).at(written.span, "has no value"));
    let result = match (operator, operands.collect::<Read<Vec<_>>>()?.as_slice()) {
        ("~-", [Some(operand)]) => -operand,
        ("+", [Some(left), Some(right)]) => left + right,
        ("-", [Some(left), Some(right)]) => left - right,
        ("*", [Some(left), Some(right)]) => left * right,
        ("/", [_, Some(right)]) if right.is_zero() => {
            return refusal("this divides by zero".into());
        }
        ("/", [Some(left), Some(right)]) => left / right,
        _ => return Ok(None),
    };
    if bits(&result) > NUMBER_BITS {
        return refusal(format!("this number is past the limit of {NUMBER_BITS} bits"));
    }
    Ok(Some(result))
}
