//! Makes a node for each shape in which a recursive function is called.
//!
//! The continuation is part of the shape, so that loops within loops stay linear. Where the stack
//! would grow without bound, the function is summarised instead: its calls return, with an outcome
//! for each shape of their result.

mod evaluate;
mod execute;
mod measure;
mod shape;
mod sites;
mod value;
mod visits;

use std::collections::BTreeSet;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Obstacle;
use super::claim::Reader;
use super::flow::{Flow, Graph, Jump, Node, NodeId, OutcomeId, Resumption, Tuple};
use crate::algebra::atom::Atom;
use crate::algebra::names::Names;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::base::formula::Formula;
use crate::calculus::term::{FunctionId, Type, VariableId};
use crate::cps::Cps;
use evaluate::{Evaluator, Path, Pause, Scope};
use execute::{Frame, Next};
use measure::Gauge;
use shape::{Owner, Shape, Shaper};
use sites::Sites;
use value::Value;

/// The nodes that one shape for each place may come with, as a multiple of the limit on shapes.
const NODES_PER_SHAPE: usize = 40;

/// The steps of one pass.
const STEPS: usize = 300_000;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    function: FunctionId,
    arguments: Vec<Shape>,
    stack: Vec<(usize, Vec<(VariableId, Shape)>)>,
    /// The summary that a return from the whole stack ends.
    group: Option<usize>,
}

struct Specialiser<'a> {
    cps: &'a Cps<'a>,
    sites: Sites<'a>,
    evaluator: Evaluator<'a>,
    shaper: Shaper<'a>,
    budget: &'a Budget,
    node_limit: usize,
    /// Components of the call graph.
    summarised: BTreeSet<usize>,
    /// Summarised functions of one component and result type share their outcomes.
    groups: IndexSet<(usize, Type)>,
    outcomes: IndexSet<(usize, Shape)>,
    pass: Pass,
}

#[derive(Default)]
struct Pass {
    /// Those of all nodes but the start.
    keys: IndexSet<Key>,
    /// How many calls of its own component waited when a call was first made.
    depths: FxHashMap<(FunctionId, Vec<Shape>), usize>,
    group: Option<usize>,
    steps: usize,
}

/// The graph, and the variable of each free input that is a number or a bool.
pub(super) fn specialise(
    cps: &Cps,
    assume: &Formula,
    shape_limit: usize,
    budget: &Budget,
) -> Result<(Graph, Vec<Option<Polynomial>>), Obstacle> {
    let (product, gauge) = (cps.product, &Gauge::new(cps));
    let mut specialiser = Specialiser {
        cps,
        sites: Sites::new(cps),
        evaluator: Evaluator { product, gauge, names: Names::default(), scope: Scope::default() },
        shaper: Shaper::new(&product.program, gauge, shape_limit),
        budget,
        node_limit: NODES_PER_SHAPE * shape_limit,
        summarised: BTreeSet::new(),
        groups: IndexSet::new(),
        outcomes: IndexSet::new(),
        pass: Pass::default(),
    };
    loop {
        let known = specialiser.outcomes.len();
        match specialiser.pass(assume) {
            Ok(result) if specialiser.outcomes.len() == known => return Ok(result),
            Ok(_) => {}
            Err(Pause::Stop(obstacle)) => return Err(obstacle),
            Err(_) => {
                specialiser.outcomes.clear();
                specialiser.shaper.forget_shapes();
            }
        }
    }
}

impl<'a> Specialiser<'a> {
    fn pass(&mut self, assume: &Formula) -> Result<(Graph, Vec<Option<Polynomial>>), Pause> {
        self.pass = Pass::default();
        self.evaluator.names = Names::default();
        let (start, inputs) = self.start(assume)?;
        let mut nodes: IndexVec<NodeId, Node> = index_vec::index_vec![start];
        while let Some(key) = self.pass.keys.get_index(nodes.len() - 1).cloned() {
            nodes.push(self.node(&key)?);
        }
        for (node, key) in nodes.iter_mut().skip(1).zip(&self.pass.keys) {
            node.parameters.name = self.name(key);
        }
        let mut outcomes = IndexVec::new();
        for (group, shape) in &self.outcomes {
            let name = shape.landmarks(&self.groups[*group].1, self.cps.product).join(", ");
            let mut tuple = Tuple { name, ..Tuple::default() };
            self.evaluator.scope = Scope::default();
            shape.fill("the result", &mut self.evaluator, &mut tuple);
            outcomes.push(tuple);
        }
        Ok((Graph { names: std::mem::take(&mut self.evaluator.names), nodes, outcomes }, inputs))
    }

    fn start(&mut self, assume: &Formula) -> Result<(Node, Vec<Option<Polynomial>>), Pause> {
        let program = &self.cps.product.program;
        let function = &program.functions[program.start];
        self.evaluator.scope = Scope::default();
        let mut parameters = Tuple { name: "main".to_owned(), ..Tuple::default() };
        let (mut inputs, mut labels) = (Vec::new(), Vec::new());
        for input in function.parameters.iter().map(|it| &function.variables[*it]) {
            let label = self.evaluator.scope.label(&input.name);
            let is_plain = matches!(input.ty, Type::Int | Type::Real | Type::Bool);
            let variable = is_plain.then(|| self.evaluator.local(&label, input.ty != Type::Real));
            if let (Some(variable), Type::Bool) = (variable, &input.ty) {
                let truth = Polynomial::from(variable);
                parameters.facts.extend([
                    Atom::non_negative(&truth),
                    Atom::at_least(&Polynomial::one(), &truth),
                ]);
            }
            parameters.variables.extend(variable);
            inputs.push(variable.map(Polynomial::from));
            labels.push((label, &input.ty));
        }
        let path =
            Path { region: Region::of(&parameters.facts).unwrap_or_default(), learnt: Vec::new() };
        let body = self.attempt(&path, &|this, path| {
            if !(Reader { inputs: &inputs, region: &path.region }).admits(assume)? {
                return Ok(Next::Done(Flow::Bottom));
            }
            let values = labels.iter().zip(&inputs).map(|((label, ty), input)| match (input, ty) {
                (Some(it), Type::Bool) => Ok(Value::Tag(path.region.holds(it, true)?.into())),
                (Some(it), _) => Ok(Value::Number(it.clone())),
                (None, _) => this.evaluator.arbitrary(ty, label, path),
            });
            let values = values.collect::<Result<_, Pause>>()?;
            Ok(Next::Run(this.enter(program.start, values, Vec::new())))
        })?;
        Ok((Node { function: program.start, parameters, body }, inputs))
    }

    fn node(&mut self, key: &Key) -> Result<Node, Pause> {
        self.evaluator.scope = Scope::default();
        self.pass.group = key.group;
        let mut parameters = Tuple::default();
        let mut fill = |function: FunctionId, variable: VariableId, shape: &Shape| {
            let name = &self.cps.definitions[function].variables[variable].name;
            shape.fill(name, &mut self.evaluator, &mut parameters)
        };
        let declared = &self.cps.product.program.functions[key.function].parameters;
        let arguments = declared
            .iter()
            .zip(&key.arguments)
            .map(|(it, shape)| fill(key.function, *it, shape))
            .collect();
        let stack = key.stack.iter().map(|(site, saved)| {
            let function = self.sites.get(*site).function;
            Frame {
                site: *site,
                saved: saved.iter().map(|(it, shape)| (*it, fill(function, *it, shape))).collect(),
            }
        });
        let stack = stack.collect();
        let control = self.enter(key.function, arguments, stack);
        let body = match Region::of(&parameters.facts) {
            Some(region) => self.run(control, &Path { region, learnt: Vec::new() })?,
            None => Flow::Bottom,
        };
        Ok(Node { function: key.function, parameters, body })
    }

    /// The function's name, and the static arguments that tell its nodes apart.
    fn name(&self, key: &Key) -> String {
        let function = &self.cps.product.program.functions[key.function];
        let marks =
            function.parameters.iter().zip(&key.arguments).flat_map(|(&parameter, shape)| {
                let variable = &function.variables[parameter];
                let marks = shape.landmarks(&variable.ty, self.cps.product);
                match shape {
                    Shape::Constant(_)
                        if !self.shaper.varies(Owner::Variable(key.function, parameter)) =>
                    {
                        Vec::new()
                    }
                    _ if variable.ty == Type::State => marks,
                    _ => marks.iter().map(|mark| format!("{}={mark}", variable.name)).collect(),
                }
            });
        match marks.collect::<Vec<_>>().join(", ") {
            marks if marks.is_empty() => function.name.clone(),
            marks => format!("{}[{marks}]", function.name),
        }
    }

    fn count_step(&mut self) -> Result<(), Pause> {
        self.pass.steps += 1;
        self.budget.check().map_err(|reason| Pause::Stop(reason.into()))?;
        if self.pass.steps > STEPS { Err(self.give_way(&[])) } else { Ok(()) }
    }

    /// A call of a recursive function.
    fn call(
        &mut self,
        callee: FunctionId,
        arguments: &[Value],
        stack: Vec<Frame>,
        path: &Path,
    ) -> Result<Flow, Pause> {
        let definition = &self.cps.definitions[callee];
        if !self.summarised.contains(&definition.component) {
            return self.jump(callee, arguments, &stack, self.pass.group, path).map(Flow::Jump);
        }
        let result = self.cps.product.program.functions[callee].result.clone();
        let (group, _) = self.groups.insert_full((definition.component, result));
        let call = self.jump(callee, arguments, &[], Some(group), path)?;
        if stack.is_empty() && self.pass.group == Some(group) {
            return Ok(Flow::Jump(call));
        }
        let mut resumptions = Vec::new();
        for (outcome, (_, shape)) in
            self.outcomes.clone().into_iter().enumerate().filter(|(_, it)| it.0 == group)
        {
            let mut tuple = Tuple::default();
            let result = shape.fill("result", &mut self.evaluator, &mut tuple);
            let Some(region) = path.region.and(&tuple.facts) else { continue };
            let path = Path { region, learnt: path.learnt.clone() };
            let rest = self
                .attempt(&path, &|this, path| this.deliver(result.clone(), stack.clone(), path))?;
            resumptions.push(Resumption {
                outcome: OutcomeId::new(outcome),
                results: tuple.variables,
                rest,
            });
        }
        let label = self.evaluator.scope.label("outcome");
        let certain = definition.pure.then(|| self.evaluator.local(&label, true));
        Ok(Flow::Await { call, certain, resumptions })
    }

    fn jump(
        &mut self,
        function: FunctionId,
        values: &[Value],
        frames: &[Frame],
        group: Option<usize>,
        path: &Path,
    ) -> Result<Jump, Pause> {
        let mut numbers = Vec::new();
        let mut split = |function: FunctionId, variable: VariableId, value: &Value| {
            let ty = &self.cps.definitions[function].variables[variable].ty;
            self.shaper.split(
                value,
                (Owner::Variable(function, variable), ty),
                &path.region,
                &mut numbers,
            )
        };
        let parameters = self.cps.product.program.functions[function].parameters.iter();
        let arguments = parameters.zip(values).map(|(it, value)| split(function, *it, value));
        let mut key = Key {
            function,
            arguments: arguments.collect::<Result<_, _>>()?,
            stack: Vec::new(),
            group,
        };
        for frame in frames {
            let (caller, read) =
                (self.sites.get(frame.site).function, self.sites.reads(frame.site));
            let live = frame.saved.iter().filter(|(variable, _)| read.contains(variable));
            let saved = live.map(|(it, value)| Ok((*it, split(caller, *it, value)?)));
            key.stack.push((frame.site, saved.collect::<Result<_, Pause>>()?));
        }
        let component = self.cps.definitions[function].component;
        let depth = self.components(frames).filter(|&it| it == component).count();
        let first_depth =
            *self.pass.depths.entry((function, key.arguments.clone())).or_insert(depth);
        let (position, _) = self.pass.keys.insert_full(key);
        if depth > first_depth {
            return Err(self.summarise(component));
        }
        if self.shaper.is_crowded() || position > self.node_limit {
            return Err(self.give_way(frames));
        }
        Ok(Jump { node: NodeId::new(position + 1), arguments: numbers })
    }

    /// A return from a summarised call.
    fn finish(&mut self, result: &Value, path: &Path) -> Result<Flow, Pause> {
        let Some(group) = self.pass.group else { return Ok(Flow::Bottom) };
        let mut numbers = Vec::new();
        let owner = (Owner::Result(group), &self.groups[group].1);
        let shape = self.shaper.split(result, owner, &path.region, &mut numbers)?;
        if self.shaper.is_crowded() {
            return Err(self.give_way(&[]));
        }
        Ok(Flow::Return(OutcomeId::new(self.outcomes.insert_full((group, shape)).0), numbers))
    }

    fn components(&self, frames: &[Frame]) -> impl Iterator<Item = usize> {
        frames
            .iter()
            .map(|frame| self.cps.definitions[self.sites.get(frame.site).function].component)
    }

    fn summarise(&mut self, component: usize) -> Pause {
        self.summarised.insert(component);
        self.shaper.forget_widths();
        Pause::Restart
    }

    /// Gives up some precision, because there are too many shapes.
    fn give_way(&mut self, frames: &[Frame]) -> Pause {
        let waiting: Vec<usize> = self.components(frames).collect();
        let is_stacked = |it: &&usize| waiting.iter().filter(|other| other == it).count() > 2;
        match waiting.iter().filter(is_stacked).find(|it| !self.summarised.contains(it)) {
            Some(&component) => self.summarise(component),
            None if self.shaper.widen() => Pause::Restart,
            None => Pause::unable("the program has too many cases to write down as equations"),
        }
    }
}
