//! Lifts every function to the top, and turns function values into data with dispatchers.

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Operation};
use super::flow::{Node, node_of};
use crate::base::budget::{Budget, Exhausted};
use crate::base::source::Span;
use crate::calculus::spread::{Facts, Neighbours};
use crate::calculus::term::{
    Arm, Constructor, Data, DataId, DataKind, Expr, Function, FunctionId, Role, Term, Type,
    Variable, VariableId,
};

/// For each function, the cells of enclosing functions that it uses, by their handles.
pub(super) type CellsUsed = IndexVec<FunctionId, Vec<VariableId>>;

/// The members of each class of closures, in the order of its constructors.
pub(super) type Members = FxHashMap<DataId, IndexSet<Member>>;

/// A function that has been given some of its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Member {
    pub function: FunctionId,
    given: usize,
}

impl Member {
    /// The parameters whose values the closure holds.
    fn fields(self, draft: &Draft) -> Vec<Variable> {
        let given = &draft.functions[self.function].parameters[..self.given];
        given.iter().map(|&parameter| draft.variables[parameter].clone()).collect()
    }
}

/// Makes the variables that a function captures its first parameters.
///
/// The handle of a cell that has a slot is a constant, so it is not passed but returned for the
/// escape check.
pub(super) fn lift(draft: &mut Draft, in_heap: &FxHashSet<VariableId>) -> CellsUsed {
    let handles = draft.cells.iter().map(|cell| cell.handle);
    let handles: FxHashSet<_> = handles.filter(|handle| !in_heap.contains(handle)).collect();
    let (cells, captured): (CellsUsed, IndexVec<FunctionId, Vec<_>>) = captured_variables(draft)
        .into_iter()
        .map(|variables| variables.into_iter().partition(|each| handles.contains(each)))
        .unzip();
    for (id, function) in draft.functions.iter_mut_enumerated() {
        function.parameters.splice(..0, captured[id].iter().copied());
        function.body.visit_mut(&mut |term| {
            if let Term::Call(callee, arguments)
            | Term::Effect(Operation::Close(callee, _), arguments, _) = term
            {
                arguments.splice(..0, Expr::variables(&captured[*callee]));
            }
        });
    }
    cells
}

fn captured_variables(draft: &Draft) -> Facts<VariableId> {
    let mut owners = index_vec::index_vec![draft.start; draft.variables.len()];
    let mut users = Neighbours::new(draft.functions.len());
    let mut uses = Vec::new();
    for (id, function) in draft.functions.iter_enumerated() {
        function.parameters.iter().for_each(|&parameter| owners[parameter] = id);
        function.body.for_each_binding(&mut |variable| owners[variable] = id);
        function.body.for_each_use(&mut |variable| uses.push((id, variable)));
        function.body.visit(&mut |term| {
            if let Term::Call(used, _)
            | Term::Effect(Operation::Close(used, _) | Operation::Catch(used, _), ..) = term
            {
                users.connect(*used, id);
            }
        });
    }
    users.spread(uses, |function, variable: VariableId| owners[variable] != function)
}

/// A dispatcher's function, and the arms that it has so far.
type Dispatcher = (FunctionId, Vec<Arm<Term<Operation>>>);

struct Defunctionaliser<'a> {
    draft: &'a mut Draft,
    members: Members,
    /// By class and number of arguments.
    dispatchers: IndexMap<(DataId, usize), Dispatcher>,
}

/// Removes `Close` and `Apply`. No types may be unified afterwards.
pub(super) fn defunctionalise(draft: &mut Draft, budget: &Budget) -> Result<Members, Exhausted> {
    let mut pass =
        Defunctionaliser { draft, members: Members::default(), dispatchers: IndexMap::new() };
    for id in pass.draft.functions.indices() {
        let mut body = pass.draft.functions[id].body.take();
        body.visit_mut(&mut |term| pass.rewrite(term));
        pass.draft.functions[id].body = body;
    }
    while pass.add_missing_arms() {
        budget.check()?;
    }
    let Defunctionaliser { draft, members, dispatchers } = pass;
    for (function, arms) in dispatchers.into_values() {
        let dispatcher = &mut draft.functions[function];
        dispatcher.body = Term::Match(Expr::Variable(dispatcher.parameters[0]), arms, None);
    }
    declare_closure_types(draft, &members);
    Ok(members)
}

/// Makes a data type of each class of functions.
fn declare_closure_types(draft: &mut Draft, members: &Members) {
    for class in draft.flow.classes() {
        if matches!(draft.flow.node(class), Node::Function { .. }) {
            let constructor = |member: &Member| Constructor {
                name: draft.functions[member.function].name.clone(),
                fields: member.fields(draft).into_iter().map(|field| field.ty).collect(),
            };
            let constructors = members.get(&class).into_iter().flatten().map(constructor).collect();
            let data = Data { name: "closure".into(), kind: DataKind::Closure, constructors };
            draft.flow.replace(class, Node::Data(data));
        }
    }
}

impl Defunctionaliser<'_> {
    fn rewrite(&mut self, term: &mut Term<Operation>) {
        match term {
            Term::Effect(Operation::Close(function, class), given, _) => {
                *term = self.close(*class, *function, std::mem::take(given));
            }
            Term::Effect(Operation::Apply(class), operands, span) => {
                let dispatcher = self.dispatcher(*class, operands.len() - 1, *span);
                *term = Term::Call(dispatcher, std::mem::take(operands));
            }
            _ => {}
        }
    }

    fn close(&mut self, class: DataId, function: FunctionId, given: Vec<Expr>) -> Term<Operation> {
        let class = self.draft.flow.class(class);
        let member = Member { function, given: given.len() };
        let (tag, _) = self.members.entry(class).or_default().insert_full(member);
        Term::Return(Expr::Construct(class, tag, given))
    }

    fn dispatcher(&mut self, class: DataId, arguments: usize, span: Span) -> FunctionId {
        let class = self.draft.flow.class(class);
        if let Some((known, _)) = self.dispatchers.get(&(class, arguments)) {
            return *known;
        }
        let Draft { flow, variables, functions, .. } = &mut *self.draft;
        let mut result = Type::Data(class);
        let mut parameters =
            vec![variables.push(Variable { name: "f".into(), ty: result.clone() })];
        for _ in 0..arguments {
            let ty;
            (ty, result) = flow.arrow(node_of(&result));
            parameters.push(variables.push(Variable { name: "x".into(), ty }));
        }
        let dispatcher = functions.push(Function {
            name: "apply".into(),
            span,
            role: Role::Dispatcher,
            parameters,
            variables: IndexVec::new(),
            result,
            body: Term::unit(),
        });
        self.dispatchers.insert((class, arguments), (dispatcher, Vec::new()));
        dispatcher
    }

    /// An arm may make a new closure or need a new dispatcher, so this says whether it added any.
    fn add_missing_arms(&mut self) -> bool {
        let mut added = false;
        let mut index = 0;
        while let Some((&(class, _), (dispatcher, arms))) = self.dispatchers.get_index(index) {
            match self.members.get(&class).and_then(|members| members.get_index(arms.len())) {
                Some(&member) => {
                    let arm = self.arm(*dispatcher, arms.len(), member);
                    self.dispatchers[index].1.push(arm);
                    added = true;
                }
                None => index += 1,
            }
        }
        added
    }

    fn arm(
        &mut self,
        dispatcher: FunctionId,
        constructor: usize,
        member: Member,
    ) -> Arm<Term<Operation>> {
        let (function, fields) = (member.function, member.fields(self.draft));
        let fields: Vec<_> =
            fields.into_iter().map(|each| self.draft.variables.push(each)).collect();
        let Function { parameters, result, span, .. } = &self.draft.functions[dispatcher];
        let mut arguments = Expr::variables(&[&fields, &parameters[1..]].concat());
        let callee = &self.draft.functions[function];
        let body = if arguments.len() < callee.parameters.len() {
            self.close(node_of(result), function, arguments)
        } else if arguments.len() == callee.parameters.len() {
            Term::Call(function, arguments)
        } else {
            let mut extra = arguments.split_off(callee.parameters.len());
            let (returned, span) = (callee.result.clone(), *span);
            let next = self.dispatcher(node_of(&returned), extra.len(), span);
            let closure = self.draft.variables.push(Variable::temporary(returned));
            extra.insert(0, Expr::Variable(closure));
            Term::bind_variable(closure, Term::Call(function, arguments), Term::Call(next, extra))
        };
        Arm { constructor, fields, body }
    }
}
