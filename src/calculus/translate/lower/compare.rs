//! Structural comparison, as functions of the program: one for each data type that is compared.

use super::expression::conditional;
use super::{Lowered, Lowering, Term, Typed};
use crate::base::source::Span;
use crate::calculus::term::{Arm, Data, DataId, Expr, FunctionId, Operator, Role, Type};
use crate::calculus::translate::flow::Node;
use crate::types::tree::{BuiltinException, Primitive};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Comparison {
    /// Gives a bool.
    Equal,
    /// Gives -1, 0 or 1.
    Order,
}

impl Comparison {
    fn ty(self) -> Type {
        if self == Self::Equal { Type::Bool } else { Type::Int }
    }

    fn same(self) -> Expr {
        if self == Self::Equal { Expr::Bool(true) } else { Expr::int(0) }
    }
}

impl Lowering<'_> {
    pub(super) fn comparison(
        &mut self,
        primitive: Primitive,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Lowered<Expr> {
        use Primitive::*;
        if matches!(primitive, Equal | NotEqual) {
            let equal = self.compare(Comparison::Equal, left, right, span)?.expr;
            return Ok(if primitive == Equal { equal } else { equal.negation() });
        }
        let (left, right) = match left.ty {
            Type::Int | Type::Real | Type::Atom if primitive != Compare => (left.expr, right.expr),
            _ => (self.compare(Comparison::Order, left, right, span)?.expr, Expr::int(0)),
        };
        Ok(match primitive {
            Less => Expr::operation(Operator::Less, [left, right]),
            LessEqual => Expr::operation(Operator::LessEqual, [left, right]),
            Greater => Expr::operation(Operator::Less, [right, left]),
            GreaterEqual => Expr::operation(Operator::LessEqual, [right, left]),
            _ => left,
        })
    }

    fn compare(
        &mut self,
        how: Comparison,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Lowered<Typed> {
        self.grow(span)?;
        let expr = match (&left.ty, how) {
            (Type::Data(id), _) => return self.compare_nodes(how, *id, left, right, span),
            (Type::Tuple(_), _) => {
                let pairs = self.components(left).into_iter().zip(self.components(right)).collect();
                return self.compare_in_turn(how, pairs, span);
            }
            (_, Comparison::Equal) => Expr::operation(Operator::Equal, [left.expr, right.expr]),
            (ty, Comparison::Order) => {
                let is_bool = *ty == Type::Bool;
                let (left, right) = (self.share(left).expr, self.share(right).expr);
                let less = |low: &Expr, high: &Expr| match is_bool {
                    true => low.clone().negation().and(high.clone()),
                    false => Expr::operation(Operator::Less, [low.clone(), high.clone()]),
                };
                let not_below = Expr::conditional(less(&right, &left), Expr::int(1), Expr::int(0));
                Expr::conditional(less(&left, &right), Expr::int(-1), not_below)
            }
        };
        Ok(Typed { expr, ty: how.ty() })
    }

    /// Compares pairs from the first on, and stops at one that differs.
    fn compare_in_turn(
        &mut self,
        how: Comparison,
        mut pairs: Vec<(Typed, Typed)>,
        span: Span,
    ) -> Lowered<Typed> {
        if pairs.is_empty() {
            return Ok(Typed { expr: how.same(), ty: how.ty() });
        }
        let (left, right) = pairs.remove(0);
        let first = self.compare(how, left, right, span)?;
        if pairs.is_empty() {
            return Ok(first);
        }
        let (is_same, otherwise) = match how {
            Comparison::Equal => (first.expr, Expr::Bool(false)),
            Comparison::Order => {
                let order = self.share(first).expr;
                (Expr::operation(Operator::Equal, [order.clone(), how.same()]), order)
            }
        };
        let rest = self.block(&how.ty(), |this| this.compare_in_turn(how, pairs, span))?;
        Ok(self.run(conditional(is_same, rest, Term::Return(otherwise)), how.ty()))
    }

    fn compare_nodes(
        &mut self,
        how: Comparison,
        id: DataId,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Lowered<Typed> {
        let term = match self.flow.node(id) {
            Node::Function { .. } => {
                let message = "compare: functional value";
                self.raise_builtin(BuiltinException::InvalidArgument, message, span)
            }
            Node::Cell(_) => {
                let (left, right) = (self.read_cell(left, span), self.read_cell(right, span));
                return self.compare(how, left, right, span);
            }
            Node::Data(data) => match (&left.expr, &right.expr) {
                (Expr::Construct(_, constant, fields), other)
                | (other, Expr::Construct(_, constant, fields))
                    if how == Comparison::Equal && fields.is_empty() =>
                {
                    let answer = |value| Term::Return(Expr::Bool(value));
                    let arm =
                        Arm { constructor: *constant, fields: Vec::new(), body: answer(true) };
                    let default = (data.constructors.len() > 1).then(|| Box::new(answer(false)));
                    Term::Match(other.clone(), vec![arm], default)
                }
                _ => {
                    let function = self.comparison_function(how, self.flow.class(id), span)?;
                    return Ok(self.call(function, vec![left, right]));
                }
            },
        };
        Ok(self.run(term, how.ty()))
    }

    fn comparison_function(
        &mut self,
        how: Comparison,
        id: DataId,
        span: Span,
    ) -> Lowered<FunctionId> {
        if let Some(&known) = self.comparisons.get(&(id, how)) {
            return Ok(known);
        }
        let data = self.flow.data(id).clone();
        let verb = if how == Comparison::Equal { "equal" } else { "compare" };
        let sides = self.temporaries(&[Type::Data(id), Type::Data(id)]);
        let (left, right) = (Expr::Variable(sides[0]), self.typed(sides[1]));
        self.variables[sides[0]].name = "left".into();
        self.variables[sides[1]].name = "right".into();
        let name = format!("{verb}_{}", data.name);
        let function = self.declare(name, span, Role::Support, sides, how.ty());
        self.comparisons.insert((id, how), function);
        self.define(function, |this| {
            let ranks = ranks(&data);
            let theirs = (how == Comparison::Order).then(|| this.rank_of(&right, &ranks));
            let mut arms = Vec::new();
            for (constructor, ours) in ranks.iter().enumerate() {
                let differs = theirs.clone().map_or(Expr::Bool(false), |theirs| {
                    let is_less = Expr::operation(Operator::Less, [ours.clone(), theirs]);
                    Expr::conditional(is_less, Expr::int(-1), Expr::int(1))
                });
                let otherwise = (ranks.len() > 1).then_some(Term::Return(differs));
                arms.push(this.compare_constructor(how, constructor, &right, otherwise, span)?);
            }
            Ok(this.run(Term::Match(left, arms, None), how.ty()))
        })?;
        Ok(function)
    }

    /// The arm for where the left side has this constructor.
    fn compare_constructor(
        &mut self,
        how: Comparison,
        constructor: usize,
        right: &Typed,
        otherwise: Option<Term>,
        span: Span,
    ) -> Lowered<Arm<Term>> {
        let types = self.field_types(&right.ty, constructor);
        let (ours, theirs) = (self.temporaries(&types), self.temporaries(&types));
        let pairs = ours.iter().zip(&theirs);
        let pairs = pairs.map(|(&our, &their)| (self.typed(our), self.typed(their))).collect();
        let body = self.block(&how.ty(), |this| this.compare_in_turn(how, pairs, span))?;
        let same = vec![Arm { constructor, fields: theirs, body }];
        let body = Term::Match(right.expr.clone(), same, otherwise.map(Box::new));
        Ok(Arm { constructor, fields: ours, body })
    }

    /// Gives the rank of a value's constructor.
    fn rank_of(&mut self, value: &Typed, ranks: &[Expr]) -> Expr {
        let mut arms = Vec::new();
        for (constructor, rank) in ranks.iter().enumerate() {
            let fields = self.temporaries(&self.field_types(&value.ty, constructor));
            arms.push(Arm { constructor, fields, body: Term::Return(rank.clone()) });
        }
        self.run(Term::Match(value.expr.clone(), arms, None), Type::Int).expr
    }
}

/// Numbers that order the constructors as OCaml does: those without fields come first.
fn ranks(data: &Data) -> Vec<Expr> {
    let offset = |fields: &[Type]| if fields.is_empty() { 0 } else { data.constructors.len() };
    let constructors = data.constructors.iter().enumerate();
    constructors.map(|(index, each)| Expr::Int((offset(&each.fields) + index).into())).collect()
}
