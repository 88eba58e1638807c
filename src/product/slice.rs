//! Replaces each value that reaches no branch or effect by a constant, so that a counter that is
//! only returned does not make the state space infinite. Every call and every choice stays.

use crate::calculus::demand::{Demand, Goal, Place};
use crate::calculus::placeholder::Placeholders;
use crate::calculus::term::{
    Access, DataId, Expr, FunctionId, Operator, Program, Role, Term, Type, VariableId,
};

pub(super) fn slice(program: &mut Program) {
    let demand = Demand::new(program, Goal::Behaviour);
    let placeholders = Placeholders::new(program);
    for function in program.functions.indices() {
        let mut body = program.functions[function].body.take();
        let slicer = Slicer { program, demand: &demand, placeholders: &placeholders, function };
        slicer.term(&mut body, &demand.results[function]);
        program.functions[function].body = body;
    }
}

/// Removes the parameters that no code mentions. Those of `start` are the inputs, and stay.
pub(super) fn remove_unused_parameters(program: &mut Program) {
    let mut is_kept = index_vec::IndexVec::<FunctionId, Vec<bool>>::new();
    for (id, function) in program.functions.iter_mut_enumerated() {
        let is_fixed = id == program.start || function.role == Role::Dispatcher;
        let uses = function.uses();
        let stays = |parameter: &VariableId| is_fixed || uses[*parameter] > 0;
        is_kept.push(function.parameters.iter().map(stays).collect());
        function.parameters.retain(stays);
    }
    for function in &mut program.functions {
        function.body.visit_mut(&mut |term| {
            if let Term::Call(callee, arguments) = term {
                let mut kept = is_kept[*callee].iter();
                arguments.retain(|_| kept.next() == Some(&true));
            }
        });
    }
}

struct Slicer<'a> {
    program: &'a Program,
    demand: &'a Demand,
    placeholders: &'a Placeholders,
    function: FunctionId,
}

impl Slicer<'_> {
    fn term(&self, term: &mut Term, target: &Place) {
        match term {
            Term::Return(value) => self.expr(value, target),
            Term::Let(binder, value, body) => {
                self.term(value, &self.demand.binder(self.function, binder));
                self.term(body, target);
            }
            Term::Call(callee, arguments) => {
                let parameters = &self.program.functions[*callee].parameters;
                for (argument, &parameter) in arguments.iter_mut().zip(parameters) {
                    self.expr(argument, &self.demand.variables[*callee][parameter]);
                }
            }
            _ => term.subterms_mut().into_iter().for_each(|branch| self.term(branch, target)),
        }
    }

    fn expr(&self, expr: &mut Expr, target: &Place) {
        if self.demand.reason(target).is_none() {
            let ty = self.program.type_of(&self.program.functions[self.function], expr);
            if let Some(placeholder) = self.placeholders.of(&ty) {
                *expr = placeholder;
            }
            return;
        }
        match expr {
            Expr::Tuple(parts) => {
                for (index, part) in parts.iter_mut().enumerate() {
                    self.expr(part, target.component(index));
                }
            }
            Expr::Construct(data, constructor, values) => {
                for (value, field) in
                    values.iter_mut().zip(&self.demand.fields[*data][*constructor])
                {
                    self.expr(value, field);
                }
            }
            Expr::If(_, yes, no) => {
                self.expr(yes, target);
                self.expr(no, target);
            }
            &mut Expr::Operation(Operator::Access(access, data), _) => {
                self.access(access, data, expr, target);
            }
            // A tuple that is needed whole somewhere else may be needed only in part here.
            Expr::Variable(_) | Expr::Field(..) if self.is_partly_unneeded(target) => {
                let function = &self.program.functions[self.function];
                if let Type::Tuple(parts) = self.program.type_of(function, expr) {
                    *expr = Expr::Tuple(
                        (0..parts.len()).map(|index| expr.clone().field(index)).collect(),
                    );
                    self.expr(expr, target);
                }
            }
            _ => {}
        }
    }

    /// Leaves out of vectors and of the heap what nothing reads.
    fn access(&self, access: Access, data: DataId, expr: &mut Expr, target: &Place) {
        let Expr::Operation(_, operands) = expr else { return };
        let content = self.demand.content(data);
        let is_idle = match access {
            Access::Store => self.demand.reason(content).is_none(),
            Access::Extend => self.demand.reason(&self.demand.allocations[data]).is_none(),
            _ => false,
        };
        match (access, operands.as_mut_slice()) {
            (_, [heap, ..]) if is_idle => {
                self.expr(heap, target);
                *expr = heap.clone();
            }
            (Access::Fill, [_, value]) => self.expr(value, content),
            (Access::Set | Access::Store | Access::Extend, [container, .., value]) => {
                self.expr(container, target);
                self.expr(value, content);
            }
            _ => {}
        }
    }

    fn is_partly_unneeded(&self, place: &Place) -> bool {
        match place {
            Place::Whole(_) => self.demand.reason(place).is_none(),
            Place::Tuple(parts) => parts.iter().any(|part| self.is_partly_unneeded(part)),
        }
    }
}
