//! Runs a product on concrete values, from one call, choice or mark to the next.

use std::rc::Rc;

use crate::base::number::Rational;
use crate::base::value::Value;
use crate::calculus::term::{
    Binder, DataId, Effect, Ending, Expr, FunctionId, Operator, Term, Type,
};
use crate::kernel::strategy::decide::is_possible;
use crate::product::Product;

#[derive(Clone)]
enum Datum {
    /// A constant.
    Scalar(Expr),
    /// A tuple, or a constructor of a data type.
    Node(Option<(DataId, usize)>, Rc<[Datum]>),
}

type Variables = Vec<Option<Datum>>;

/// What follows the first term of a `Let`.
struct Frame<'a> {
    binder: &'a Binder,
    rest: &'a Term,
    /// Those of its function, while that waits for a call.
    saved: Option<Variables>,
}

pub(crate) struct Run<'a> {
    product: &'a Product,
    function: FunctionId,
    term: &'a Term,
    variables: Variables,
    stack: Vec<Frame<'a>>,
}

/// What a run has come to, and at which term.
pub(crate) enum Event<'a> {
    /// It is now at the start of the callee.
    Call(&'a Term),
    /// It waits for [`Run::choose`].
    Choice(&'a Term),
    Mark(&'a Term, u32),
    /// It has ended the first term of a `Let`.
    Return,
    Stop(Ending),
}

impl<'a> Run<'a> {
    /// `None` if an input is a string that the program does not have.
    pub fn new(product: &'a Product, inputs: &[Value]) -> Option<Self> {
        let (program, function) = (&product.program, product.program.start);
        let typed = inputs.iter().zip(program.free_inputs());
        let inputs =
            typed.map(|(it, input)| datum(it, &input.ty, product)).collect::<Option<_>>()?;
        let (term, variables) = (&program.functions[function].body, Vec::new());
        let mut run = Self { product, function, term, variables, stack: Vec::new() };
        run.enter(function, inputs);
        Some(run)
    }

    /// A call has not returned as long as this is not below what it was at its start.
    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    /// The call that has just started, unless its arguments have more than so many parts.
    pub fn call(&self, mut parts: usize) -> Option<(FunctionId, Vec<Expr>)> {
        let parameters = &self.product.program.functions[self.function].parameters;
        let arguments = parameters.iter().map(|it| self.variables[it.index()].as_ref());
        let arguments = arguments.map(|it| it?.expression(&mut parts));
        Some((self.function, arguments.collect::<Option<_>>()?))
    }

    /// `None` if it needs a number that is too long, or an operation that solvers lack.
    pub fn advance(&mut self) -> Option<Event<'a>> {
        loop {
            let term = self.term;
            self.term = match term {
                Term::Return(result) => {
                    self.give_back(self.evaluate(result)?)?;
                    return Some(Event::Return);
                }
                Term::Let(binder, first, rest) => {
                    self.stack.push(Frame { binder, rest, saved: None });
                    first
                }
                Term::Call(callee, arguments) => {
                    self.enter(*callee, self.evaluate_each(arguments)?);
                    return Some(Event::Call(term));
                }
                Term::If(test, yes, no) => self.select(test, yes, no)?,
                Term::Match(subject, arms, default) => {
                    let Datum::Node(Some((_, made)), fields) = self.evaluate(subject)? else {
                        return None;
                    };
                    let arm = arms.iter().find(|arm| arm.constructor == made);
                    for (variable, field) in arm.iter().flat_map(|it| &it.fields).zip(&*fields) {
                        self.variables[variable.index()] = Some(field.clone());
                    }
                    arm.map(|arm| &arm.body).or(default.as_deref())?
                }
                Term::Effect(Effect::Mark, priority, _) => {
                    let Expr::Int(priority) = self.constant(&priority[0])? else { return None };
                    self.give_back(Datum::Node(None, Rc::new([])))?;
                    return Some(Event::Mark(term, priority.try_into().ok()?));
                }
                Term::Effect(effect, ..) => {
                    return effect.is_choice().then_some(Event::Choice(term));
                }
                Term::Stop(ending) => return Some(Event::Stop(*ending)),
            };
        }
    }

    /// Makes the choice that it waits for. `None` unless the outcome is one that this can have.
    pub fn choose(&mut self, outcome: Expr) -> Option<()> {
        let Term::Effect(effect, arguments, _) = self.term else { return None };
        let is_well_typed = match outcome {
            Expr::Bool(_) => matches!(effect, Effect::Flip | Effect::Choose),
            Expr::Int(_) => matches!(effect, Effect::Uniform | Effect::ChooseInt | Effect::AnyInt),
            _ => false,
        };
        let is_allowed = is_well_typed
            && self.constant(&is_possible(*effect, arguments, &outcome))? == Expr::Bool(true);
        is_allowed.then(|| self.give_back(Datum::Scalar(outcome)))?
    }

    /// The value here of an expression of a scalar type.
    pub fn constant(&self, expr: &Expr) -> Option<Expr> {
        if let Datum::Scalar(constant) = self.evaluate(expr)? { Some(constant) } else { None }
    }

    fn enter(&mut self, id: FunctionId, arguments: Vec<Datum>) {
        let function = &self.product.program.functions[id];
        let callers = std::mem::replace(&mut self.variables, vec![None; function.variables.len()]);
        if let Some(frame) = self.stack.last_mut() {
            frame.saved.get_or_insert(callers);
        }
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            self.variables[parameter.index()] = Some(argument);
        }
        (self.function, self.term) = (id, &function.body);
    }

    fn give_back(&mut self, value: Datum) -> Option<()> {
        let Frame { binder, rest, saved } = self.stack.pop()?;
        if let Some(saved) = saved {
            self.variables = saved;
        }
        self.bind(binder, value);
        self.term = rest;
        Some(())
    }

    fn bind(&mut self, binder: &Binder, value: Datum) {
        match (binder, value) {
            (Binder::Variable(variable), value) => self.variables[variable.index()] = Some(value),
            (Binder::Tuple(binders), Datum::Node(_, parts)) => {
                binders.iter().zip(&*parts).for_each(|(it, part)| self.bind(it, part.clone()));
            }
            _ => {}
        }
    }

    fn select<'b, T>(&self, test: &Expr, yes: &'b T, no: &'b T) -> Option<&'b T> {
        Some(if self.constant(test)? == Expr::Bool(true) { yes } else { no })
    }

    fn evaluate_each(&self, exprs: &[Expr]) -> Option<Vec<Datum>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    fn evaluate(&self, expr: &Expr) -> Option<Datum> {
        Some(match expr {
            Expr::Variable(variable) => self.variables.get(variable.index())?.clone()?,
            Expr::Tuple(parts) => Datum::Node(None, self.evaluate_each(parts)?.into()),
            Expr::Construct(data, constructor, fields) => {
                Datum::Node(Some((*data, *constructor)), self.evaluate_each(fields)?.into())
            }
            Expr::Field(whole, position) => match self.evaluate(whole)? {
                Datum::Node(_, fields) => fields[*position].clone(),
                Datum::Scalar(_) => return None,
            },
            Expr::If(test, yes, no) => self.evaluate(self.select(test, yes, no)?)?,
            Expr::Operation(operator, operands) => {
                let operands =
                    operands.iter().map(|it| self.constant(it)).collect::<Option<_>>()?;
                Datum::Scalar(self.operate(*operator, operands)?)
            }
            constant => Datum::Scalar(constant.clone()),
        })
    }

    fn operate(&self, operator: Operator, operands: Vec<Expr>) -> Option<Expr> {
        let result = match (operator, &operands[..]) {
            (Operator::Step, &[Expr::State(from), Expr::String(event)]) => {
                Expr::State(self.product.transition(from, event)?.to)
            }
            (Operator::Priority, &[Expr::State(from), Expr::String(event)]) => {
                Expr::Int(self.product.transition(from, event)?.priority.into())
            }
            (Operator::Accepts(tail), &[Expr::State(state)]) => {
                Expr::Bool(self.product.automaton.states[state as usize].accepts(tail))
            }
            (Operator::Equal, [left @ Expr::State(_), right]) => Expr::Bool(left == right),
            (_, [Expr::String(left), Expr::String(right)]) => {
                Expr::operation(operator, [left, right].map(|it| Expr::Int(it.index().into())))
            }
            _ => Expr::operation(operator, operands),
        };
        result.is_atomic().then_some(result)
    }
}

impl Datum {
    fn expression(&self, parts: &mut usize) -> Option<Expr> {
        *parts = parts.checked_sub(1)?;
        let (head, fields) = match self {
            Self::Scalar(constant) => return Some(constant.clone()),
            Self::Node(head, fields) => (head, fields),
        };
        let fields = fields.iter().map(|it| it.expression(parts)).collect::<Option<_>>()?;
        Some(match *head {
            Some((data, constructor)) => Expr::Construct(data, constructor, fields),
            None => Expr::Tuple(fields),
        })
    }
}

fn datum(value: &Value, ty: &Type, product: &Product) -> Option<Datum> {
    let program = &product.program;
    let node = |head, values: &[Value], types: &[Type]| {
        let fields = values.iter().zip(types).map(|(value, ty)| datum(value, ty, product));
        Some(Datum::Node(head, fields.collect::<Option<_>>()?))
    };
    let made = |data: DataId, constructor: usize, values| {
        node(
            Some((data, constructor)),
            values,
            &program.data[data].constructors[constructor].fields,
        )
    };
    Some(Datum::Scalar(match (value, ty) {
        (Value::Bool(truth), Type::Bool) => Expr::Bool(*truth),
        (Value::Int(number), Type::Int) => Expr::Int(number.clone()),
        (Value::Real(number), Type::Real) => Expr::Real(Rational::clone(number)),
        (Value::String(text), Type::String) => {
            Expr::String(program.strings.position(|it| it == text)?)
        }
        (Value::Tuple(parts), Type::Tuple(types)) => return node(None, parts, types),
        (Value::Tuple(fields), Type::Data(data)) => return made(*data, 0, fields),
        (Value::Construct(constructor, fields), Type::Data(data)) => {
            return made(*data, *constructor, fields);
        }
        _ => return None,
    }))
}
