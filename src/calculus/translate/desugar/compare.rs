//! Structural comparison, as functions of the program: one for each data type that is compared.

use super::expression::conditional;
use super::mutable::length_of;
use super::{Desugared, Desugaring, Term, Typed};
use crate::base::source::Span;
use crate::base::undecided::COMPARE_NAMESAKES;
use crate::calculus::term::{Arm, Data, DataId, Expr, FunctionId, Operator, Role, Type};
use crate::calculus::translate::flow::{Node, node_of};
use crate::types::tree::{BuiltinException, Primitive};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Comparison {
    /// It gives -1, 0 or 1, and else a bool.
    is_order: bool,
    mutables: Mutables,
}

/// What a comparison of two mutable values goes by.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mutables {
    Content,
    /// Their content, unless they are one value. That is how `compare` gets out of a cycle.
    IdentityOrContent,
    Identity,
}

impl Comparison {
    fn of(primitive: Primitive) -> Self {
        use Primitive::*;
        let mutables = match primitive {
            Same => Mutables::Identity,
            Alike | Compare => Mutables::IdentityOrContent,
            _ => Mutables::Content,
        };
        Self { is_order: !matches!(primitive, Equal | NotEqual | Alike | Same), mutables }
    }

    fn ty(self) -> Type {
        if self.is_order { Type::Int } else { Type::Bool }
    }

    fn same(self) -> Expr {
        if self.is_order { Expr::int(0) } else { Expr::Bool(true) }
    }
}

impl Desugaring<'_> {
    pub(super) fn comparison(
        &mut self,
        primitive: Primitive,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Desugared<Expr> {
        use Primitive::*;
        let how = Comparison::of(primitive);
        if !how.is_order {
            let equal = self.compare(how, left, right, span)?.expr;
            return Ok(if primitive == NotEqual { equal.negation() } else { equal });
        }
        let (left, right) = match left.ty {
            Type::Int | Type::Real | Type::String if primitive != Compare => {
                (left.expr, right.expr)
            }
            _ => (self.compare(how, left, right, span)?.expr, Expr::int(0)),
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
    ) -> Desugared<Typed> {
        self.grow(span)?;
        let expr = match (&left.ty, how.is_order) {
            (Type::Data(id), _) => return self.compare_nodes(how, *id, left, right, span),
            (Type::Tuple(_), _) => {
                let pairs = self.components(left).into_iter().zip(self.components(right)).collect();
                return self.compare_in_turn(how, pairs, span);
            }
            (_, false) => Expr::operation(Operator::Equal, [left.expr, right.expr]),
            (ty, true) => {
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
    ) -> Desugared<Typed> {
        if pairs.is_empty() {
            return Ok(Typed { expr: how.same(), ty: how.ty() });
        }
        let (left, right) = pairs.remove(0);
        let first = self.compare(how, left, right, span)?;
        if pairs.is_empty() {
            return Ok(first);
        }
        self.if_same(how, first, |this| this.compare_in_turn(how, pairs, span))
    }

    /// The result of `first` if that is a difference, and else that of `rest`.
    fn if_same(
        &mut self,
        how: Comparison,
        first: Typed,
        rest: impl FnOnce(&mut Self) -> Desugared<Typed>,
    ) -> Desugared<Typed> {
        let (is_same, otherwise) = match how.is_order {
            false => (first.expr, Expr::Bool(false)),
            true => {
                let order = self.share(first).expr;
                (Expr::operation(Operator::Equal, [order.clone(), how.same()]), order)
            }
        };
        let rest = self.block(&how.ty(), rest)?;
        Ok(self.run(conditional(is_same, rest, Term::Return(otherwise)), how.ty()))
    }

    /// Compares two mutable values, which have these cells.
    fn compare_mutables(
        &mut self,
        how: Comparison,
        (left, right): (Typed, Typed),
        span: Span,
        by_content: impl FnOnce(&mut Self) -> Desugared<Typed>,
    ) -> Desugared<Typed> {
        if how.mutables == Mutables::Content {
            return by_content(self);
        }
        let is_same = self.same_cell(left, right, span);
        if how.mutables == Mutables::Identity {
            return Ok(is_same);
        }
        let otherwise = self.block(&how.ty(), by_content)?;
        Ok(self.run(conditional(is_same.expr, Term::Return(how.same()), otherwise), how.ty()))
    }

    /// The shorter of two arrays is the lesser.
    fn compare_arrays(
        &mut self,
        how: Comparison,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Desugared<Typed> {
        let length = |array| Typed { expr: length_of(array), ty: Type::Int };
        let lengths = self.compare(how, length(&left), length(&right), span)?;
        let cells = (self.elements_of(&left), self.elements_of(&right));
        let by_elements = |this: &mut Self| {
            let (ours, theirs) = cells.clone();
            let (ours, theirs) = (this.read_cell(ours, span), this.read_cell(theirs, span));
            let index = this.temporary(Type::Int);
            let round =
                this.declare("compare_elements".into(), span, Role::Support, vec![index], how.ty());
            this.define(round, |this| {
                let index = Expr::Variable(index);
                let is_inside = Expr::operation(Operator::Less, [index.clone(), length_of(&left)]);
                let go_on = this.block(&how.ty(), |this| {
                    let [ours, theirs] = [&ours, &theirs].map(|it| this.element(it, index.clone()));
                    let first = this.compare(how, ours, theirs, span)?;
                    let next = Expr::operation(Operator::Add, [index, Expr::int(1)]);
                    this.if_same(how, first, |this| {
                        Ok(this.run(Term::Call(round, vec![next]), how.ty()))
                    })
                })?;
                Ok(this.run(Term::branch(is_inside, go_on, Term::Return(how.same())), how.ty()))
            })?;
            Ok(this.run(Term::Call(round, vec![Expr::int(0)]), how.ty()))
        };
        self.if_same(how, lengths, |this| {
            // All empty arrays are one value.
            let is_empty = Expr::operation(Operator::Equal, [length_of(&left), Expr::int(0)]);
            let filled = this.block(&how.ty(), |this| {
                this.compare_mutables(how, cells.clone(), span, by_elements)
            })?;
            Ok(this.run(conditional(is_empty, Term::Return(how.same()), filled), how.ty()))
        })
    }

    fn compare_nodes(
        &mut self,
        how: Comparison,
        id: DataId,
        left: Typed,
        right: Typed,
        span: Span,
    ) -> Desugared<Typed> {
        let term = match self.flow.node(id) {
            Node::Function { .. } => {
                let message = "compare: functional value";
                self.raise_builtin(BuiltinException::InvalidArgument, message, span)
            }
            Node::Cell(_) => {
                let (left, right) = (self.share(left), self.share(right));
                return self.compare_mutables(how, (left.clone(), right.clone()), span, |this| {
                    let (left, right) = (this.read_cell(left, span), this.read_cell(right, span));
                    this.compare(how, left, right, span)
                });
            }
            Node::Data(data) => match (&left.expr, &right.expr) {
                (Expr::Construct(_, constant, fields), other)
                | (other, Expr::Construct(_, constant, fields))
                    if !how.is_order && fields.is_empty() =>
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
        mut how: Comparison,
        id: DataId,
        span: Span,
    ) -> Desugared<FunctionId> {
        let is_cell = |&part: &DataId| matches!(self.flow.node(part), Node::Cell(_));
        if !self.flow.reachable([&Type::Data(id)]).iter().any(is_cell) {
            how.mutables = Mutables::Content;
        }
        if let Some(&known) = self.comparisons.get(&(id, how)) {
            return Ok(known);
        }
        let data = self.flow.data(id).clone();
        let verb = if how.is_order { "compare" } else { "equal" };
        let sides = self.temporaries(&[Type::Data(id), Type::Data(id)]);
        let (left, right) = (Expr::Variable(sides[0]), self.typed(sides[1]));
        self.variables[sides[0]].name = "left".into();
        self.variables[sides[1]].name = "right".into();
        let name = format!("{verb}_{}", data.name);
        let function = self.declare(name, span, Role::Support, sides, how.ty());
        self.comparisons.insert((id, how), function);
        self.define(function, |this| {
            if this.is_array(id) {
                return this.compare_arrays(
                    how,
                    Typed { expr: left, ty: Type::Data(id) },
                    right,
                    span,
                );
            }
            let ranks = ranks(&data);
            let theirs = how.is_order.then(|| this.rank_of(&right, &ranks));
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
    ) -> Desugared<Arm<Term>> {
        let types = self.field_types(&right.ty, constructor);
        let (ours, theirs) = (self.temporaries(&types), self.temporaries(&types));
        let pairs = ours.iter().zip(&theirs);
        let pairs: Vec<_> =
            pairs.map(|(&our, &their)| (self.typed(our), self.typed(their))).collect();
        let declared = self.monotypes.declared(node_of(&right.ty), constructor);
        let cells = declared.and_then(|it| it.identity).map(|field| pairs[field].clone());
        let by_fields = |this: &mut Self| {
            if declared.is_some_and(|it| it.is_local) {
                let (ours, theirs) = pairs[0].clone();
                let is_same = this.same_cell(ours, theirs, span).expr;
                this.leave_open_unless(is_same, COMPARE_NAMESAKES);
            }
            this.compare_in_turn(how, pairs, span)
        };
        let body = self.block(&how.ty(), |this| match cells {
            Some(cells) => this.compare_mutables(how, cells, span, by_fields),
            None => by_fields(this),
        })?;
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
