//! Cells and arrays. An array is a record of its length and of a cell that holds a vector.

use super::{Desugaring, Term, Typed};
use crate::base::source::Span;
use crate::calculus::term::{
    Access, BLANK, Constructor, Data, DataId, DataKind, Expr, Operator, Type,
};
use crate::calculus::translate::draft::{Allocation, Operation};
use crate::calculus::translate::flow::{Flow, Node, node_of};
use crate::types::tree::Primitive;

const LENGTH: usize = 0;
const ELEMENTS: usize = 1;

/// A flow type for arrays of these elements.
pub(super) fn array_of(element: Type, flow: &mut Flow) -> Type {
    let vector = flow.add(Node::Data(Data::container(DataKind::Vector, element)));
    let cell = flow.add(Node::Cell(Type::Data(vector)));
    let kind = DataKind::Record(vec!["length".into(), "elements".into()]);
    let fields = vec![Type::Int, Type::Data(cell)];
    let constructors = vec![Constructor { name: "array".into(), fields }];
    Type::Data(flow.add(Node::Data(Data { name: "array".into(), kind, constructors })))
}

pub(super) fn length_of(array: &Typed) -> Expr {
    array.expr.clone().field(LENGTH)
}

impl Desugaring<'_> {
    pub(super) fn new_cell(&mut self, content: Option<Typed>, ty: Type, span: Span) -> Typed {
        if let Some(content) = &content {
            self.flow.unify(&self.flow.content(node_of(&ty)), &content.ty);
        }
        let handle = self.variables.next_idx();
        self.cells.push(Allocation { handle, owner: self.function, scope_result: None });
        let content = Vec::from_iter(content.map(|content| content.expr));
        self.name(Term::Effect(Operation::NewCell, content, span), ty)
    }

    /// Names the new cells of a record after their fields, for their slots to have those names.
    pub(super) fn name_cells(&mut self, record: &Type, fields: &[Typed]) {
        let DataKind::Record(labels) = &self.flow.data(node_of(record)).kind else { return };
        for (label, field) in labels.iter().zip(fields) {
            if let (&Expr::Variable(handle), &Type::Data(id)) = (&field.expr, &field.ty)
                && matches!(self.flow.node(id), Node::Cell(_))
                && self.variables[handle].is_temporary()
            {
                self.variables[handle].name = label.as_str().into();
            }
        }
    }

    /// The term that reads a cell, and the type of what it gives.
    pub(super) fn reading(&self, cell: Typed, span: Span) -> (Term, Type) {
        let class = node_of(&cell.ty);
        (Term::Effect(Operation::ReadCell(class), vec![cell.expr], span), self.flow.content(class))
    }

    pub(super) fn read_cell(&mut self, cell: Typed, span: Span) -> Typed {
        let (read, ty) = self.reading(cell, span);
        self.run(read, ty)
    }

    pub(super) fn write_cell(&mut self, cell: Typed, content: Typed, span: Span) -> Typed {
        let class = node_of(&cell.ty);
        self.flow.unify(&self.flow.content(class), &content.ty);
        let write = Term::Effect(Operation::WriteCell(class), vec![cell.expr, content.expr], span);
        self.run(write, Type::unit())
    }

    pub(super) fn same_cell(&mut self, left: Typed, right: Typed, span: Span) -> Typed {
        self.flow.unify(&left.ty, &right.ty);
        let same = Operation::SameCell(node_of(&left.ty));
        self.run(Term::Effect(same, vec![left.expr, right.expr], span), Type::Bool)
    }

    pub(super) fn is_array(&self, id: DataId) -> bool {
        let Some([Type::Int, Type::Data(cell)]) =
            self.flow.data(id).constructors.first().map(|it| it.fields.as_slice())
        else {
            return false;
        };
        matches!(self.flow.node(*cell), Node::Cell(Type::Data(content))
            if matches!(self.flow.node(*content), Node::Data(data) if data.kind == DataKind::Vector))
    }

    /// The cell of an array.
    pub(super) fn elements_of(&self, array: &Typed) -> Typed {
        let ty = self.field_types(&array.ty, 0).swap_remove(ELEMENTS);
        Typed { expr: array.expr.clone().field(ELEMENTS), ty }
    }

    pub(super) fn element(&self, vector: &Typed, index: Expr) -> Typed {
        let id = node_of(&vector.ty);
        let get = Operator::Access(Access::Get, id);
        let ty = self.flow.data(id).content().clone();
        Typed { expr: Expr::Operation(get, vec![vector.expr.clone(), index]), ty }
    }

    /// A vector of this type that `Fill` or `Set` makes, with an element as the last operand.
    fn vector(
        &mut self,
        access: Access,
        ty: &Type,
        mut operands: Vec<Expr>,
        element: Typed,
    ) -> Typed {
        let id = node_of(ty);
        self.flow.unify(&self.flow.data(id).content().clone(), &element.ty);
        operands.push(element.expr);
        let expr = Expr::Operation(Operator::Access(access, id), operands);
        self.share(Typed { expr, ty: ty.clone() })
    }

    fn vector_type(&self, array: &Type) -> Type {
        self.flow.content(node_of(&self.field_types(array, 0)[ELEMENTS]))
    }

    fn new_array(&mut self, length: Expr, vector: Typed, ty: Type, span: Span) -> Typed {
        let cell = self.field_types(&ty, 0).swap_remove(ELEMENTS);
        let cell = self.new_cell(Some(vector), cell, span);
        self.construct(ty, 0, vec![Typed { expr: length, ty: Type::Int }, cell])
    }

    pub(super) fn array_literal(&mut self, elements: Vec<Typed>, ty: Type, span: Span) -> Typed {
        let (length, vector_type) = (Expr::Int(elements.len().into()), self.vector_type(&ty));
        let blank = Expr::Construct(node_of(&vector_type), BLANK, Vec::new());
        let mut vector = Typed { expr: blank, ty: vector_type.clone() };
        for (index, element) in elements.into_iter().enumerate() {
            let (access, operands) = match index {
                0 => (Access::Fill, vec![length.clone()]),
                _ => (Access::Set, vec![vector.expr, Expr::Int(index.into())]),
            };
            vector = self.vector(access, &vector_type, operands, element);
        }
        self.new_array(length, vector, ty, span)
    }

    pub(super) fn on_array(
        &mut self,
        primitive: Primitive,
        mut arguments: Vec<Typed>,
        result: Type,
        span: Span,
    ) -> Typed {
        let first = self.share(arguments.remove(0));
        match primitive {
            Primitive::ArrayLength => return Typed { expr: length_of(&first), ty: Type::Int },
            Primitive::ArrayMake => {
                let (ty, length) = (self.vector_type(&result), vec![first.expr.clone()]);
                let vector = self.vector(Access::Fill, &ty, length, arguments.remove(0));
                return self.new_array(first.expr, vector, result, span);
            }
            _ => {}
        }
        let cell = self.elements_of(&first);
        let vector = self.read_cell(cell.clone(), span);
        match primitive {
            Primitive::ArrayCopy => self.new_array(length_of(&first), vector, result, span),
            Primitive::ArrayGet => self.share(self.element(&vector, arguments.remove(0).expr)),
            _ => {
                let operands = vec![vector.expr, arguments.remove(0).expr];
                let changed = self.vector(Access::Set, &vector.ty, operands, arguments.remove(0));
                self.write_cell(cell, changed, span)
            }
        }
    }
}
