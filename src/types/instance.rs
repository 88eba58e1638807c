//! Walks down a finished type beside a value of it, without adding types to the program.

use std::rc::Rc;

use super::tree::{Program, Type, TypeId};

/// A type, and what the parameters of the declaration that it comes from stand for.
#[derive(Clone)]
pub(crate) struct Instance<'p> {
    program: &'p Program,
    pub ty: TypeId,
    parameters: Rc<[(TypeId, Instance<'p>)]>,
}

impl<'p> Instance<'p> {
    pub fn new(program: &'p Program, ty: TypeId) -> Self {
        Self { program, ty, parameters: Rc::new([]) }
    }

    pub fn shape(&self) -> &'p Type {
        &self.program.types[self.ty]
    }

    fn part(&self, ty: TypeId) -> Self {
        match self.parameters.iter().find(|(parameter, _)| *parameter == ty) {
            Some((_, argument)) => argument.clone(),
            None => Self { ty, ..self.clone() },
        }
    }

    /// The components of a tuple, or the arguments of a named type.
    pub fn parts(&self) -> Vec<Self> {
        self.shape().parts().into_iter().map(|part| self.part(part)).collect()
    }

    /// The fields of one of this type's constructors.
    pub fn fields(&self, constructor: usize) -> Vec<Self> {
        let Type::Named(declaration, _) = self.shape() else { return Vec::new() };
        let declaration = &self.program.declarations[*declaration];
        let parameters = declaration.parameters.iter().copied().zip(self.parts()).collect();
        let inside = Self { parameters, ..self.clone() };
        declaration.constructors[constructor].fields.iter().map(|&ty| inside.part(ty)).collect()
    }
}
