//! Reads the values of fixed inputs. They are in OCaml's syntax, but a float may also be written as
//! `3` or `1/3`.

use itertools::Itertools;

use super::FixedInput;
use super::instance::Instance;
use super::refusal::{no_member, require_arity, require_distinct};
use super::tree::{CONS, Declaration, LIST, Literal, NIL, Program, RECORD, Type};
use crate::base::diagnostic::Diagnostic;
use crate::base::formula::Operator;
use crate::base::limits::NESTING;
use crate::base::number::{BadNumber, Rational};
use crate::base::source::{Sources, Span};
use crate::base::value::Value;
use crate::syntax::parse_expression;
use crate::syntax::tree::{Expr, ExprKind, Label, Name, Path};

type Read<T> = Result<T, Diagnostic>;

/// Gives each of these inputs of the program its value.
pub(super) fn fix_inputs(
    program: &mut Program,
    sources: &Sources,
    fixed: &[FixedInput],
) -> Read<()> {
    for FixedInput { name, name_span, value } in fixed {
        let name = &Name::new(name, *name_span);
        let inputs = program.inputs.iter().map(|input| &program.bindings[input.binding]);
        let Some((index, input)) = inputs.clone().find_position(|input| input.name == name.text)
        else {
            return Err(unknown_input(name, inputs.map(|input| input.name.as_str()).collect()));
        };
        let written = parse_expression(sources, sources.whole(*value))?;
        program.inputs[index].fixed =
            Some(program.value(&written, &Instance::new(program, input.ty))?);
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
    fn value(&self, written: &Expr, ty: &Instance<'_>) -> Read<Value> {
        let value = match (&written.kind, ty.shape()) {
            (ExprKind::Literal(Literal::Bool(truth)), Type::Bool) => Some(Value::Bool(*truth)),
            (ExprKind::Literal(Literal::String(text)), Type::String) => {
                let refusal = |_| {
                    Diagnostic::new("a string in an input has to be UTF-8")
                        .at(written.span, "is not")
                };
                Some(Value::String(String::from_utf8(text.clone()).map_err(refusal)?))
            }
            (_, Type::Float) => number(written, &Type::Float)?.map(Value::Real),
            (_, Type::Int) => {
                number(written, &Type::Int)?.map(|whole| Value::Int(whole.into_parts().0))
            }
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
                let values =
                    labels.map(|labels| self.record(labels, RECORD, fields, ty, written.span));
                values.transpose()?.map(Value::Tuple)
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
        elements.iter().try_rfold(Value::Construct(NIL, Vec::new()), |tail, head| {
            Ok(Value::Construct(CONS, vec![self.value(head, ty)?, tail]))
        })
    }

    fn variant(
        &self,
        declaration: &Declaration,
        path: &Path,
        argument: Option<&Expr>,
        ty: &Instance<'_>,
    ) -> Read<Option<Value>> {
        if declaration.labels.is_some() {
            return Ok(None);
        }
        let names = declaration.constructors.iter().map(|constructor| constructor.name.as_str());
        let (name, whole) = (&path.name, path.to_string());
        let constructor = (names.clone().rposition(|known| known == whole))
            .or_else(|| {
                names.clone().rposition(|known| known.rsplit('.').next() == Some(&name.text))
            })
            .ok_or_else(|| no_member(&declaration.name, "constructor", name, names))?;
        if let Some(labels) = &declaration.constructors[constructor].labels {
            let Some(Expr { kind: ExprKind::Record(None, fields), span }) = argument else {
                return Ok(None);
            };
            return Ok(Some(Value::Construct(
                constructor,
                self.record(labels, constructor, fields, ty, *span)?,
            )));
        }
        let fields = ty.fields(constructor);
        let arguments = Expr::constructor_arguments(argument, fields.len());
        require_arity(name, fields.len(), arguments.len(), name.span)?;
        Ok(Some(Value::Construct(constructor, self.values(arguments, &fields)?)))
    }

    fn record(
        &self,
        labels: &[String],
        constructor: usize,
        fields: &[(Path, Expr)],
        ty: &Instance<'_>,
        span: Span,
    ) -> Read<Vec<Value>> {
        let mut written = fields.iter().map(|(label, _)| &label.name);
        require_distinct("field", written.clone())?;
        if let Some(stray) = written.find(|label| !labels.contains(&label.text)) {
            let known = labels.iter().map(String::as_str);
            return Err(no_member(&self.show_type(ty.ty), "field", stray, known));
        }
        let values = labels.iter().zip(ty.fields(constructor)).map(|(label, ty)| {
            let lacking =
                || Diagnostic::new(format!("this record lacks `{label}`")).at(span, "not whole");
            let (_, value) =
                fields.iter().find(|(path, _)| path.name.text == *label).ok_or_else(lacking)?;
            self.value(value, &ty)
        });
        values.collect()
    }
}

/// The value of plain arithmetic on literals, if it is an int or a float as `ty` asks.
///
/// `/` never truncates. OCaml's does on ints, so there a quotient has to be whole.
fn number(written: &Expr, ty: &Type) -> Read<Option<Rational>> {
    let is_float = *ty == Type::Float;
    let (sign, operands) = match &written.kind {
        ExprKind::Literal(Literal::Int(whole)) => return Ok(Some(whole.clone().into())),
        ExprKind::Literal(Literal::Float(real)) if is_float => return Ok(Some(real.clone())),
        ExprKind::Apply(function, operands) => match &function.kind {
            ExprKind::Variable(operator)
                if operands.iter().all(|it| matches!(it.label, Label::None)) =>
            {
                (operator.name.text.trim_end_matches('.'), operands)
            }
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    let operands =
        operands.iter().map(|operand| number(&operand.value, ty)).collect::<Read<Vec<_>>>()?;
    let (left, right) = match (sign, operands.as_slice()) {
        ("~-", [Some(operand)]) => return Ok(Some(-operand)),
        (_, [Some(left), Some(right)]) => (left.clone(), right.clone()),
        _ => return Ok(None),
    };
    let refusal = |message: &str| Diagnostic::new(message).at(written.span, "has no value");
    let operator = match sign {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" if right.is_zero() => return Err(refusal("this divides by zero")),
        "/" => Operator::Divide,
        _ => return Ok(None),
    };
    let result = operator.calculate(left, right);
    let result = result.ok_or_else(|| refusal(&BadNumber::TooLarge.to_string()))?;
    Ok((is_float || result.is_int()).then_some(result))
}
