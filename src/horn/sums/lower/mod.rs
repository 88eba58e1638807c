//! Turns each node of a flow graph into equations: a probability and a reward for each way to end.

mod integrate;

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Obstacle;
use super::equation::{Call, Equation, EquationId, Fact, Quantity, Term, Unknown, add_term};
use super::flow::{Flow, Graph, Jump, NodeId, OutcomeId};
use super::invariant::Invariants;
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::Budget;
use crate::base::query::Query;

const EQUATIONS: usize = 20_000;

/// The runs that are counted, and with what weight.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Ending {
    Accept,
    /// Weighed by the product of these results, each less its least value.
    Return(OutcomeId, Vec<usize>),
}

/// A probability and a reward, in this order.
type Pair<T> = [T; 2];

/// The right-hand sides of a pair of equations.
#[derive(Default)]
struct Sums {
    terms: Pair<Vec<Term>>,
    facts: Vec<Fact>,
}

impl Sums {
    fn of(terms: Pair<Vec<Term>>) -> Self {
        Self { terms, facts: Vec::new() }
    }

    fn calling(calls: Pair<Option<Call>>) -> Self {
        Self::of(
            calls.map(|call| Vec::from_iter(call.map(|it| Term::of(Polynomial::one(), vec![it])))),
        )
    }

    fn add(&mut self, other: Self) {
        for (sum, terms) in self.terms.iter_mut().zip(other.terms) {
            terms.into_iter().for_each(|term| add_term(sum, term));
        }
        for fact in other.facts {
            if !self.facts.contains(&fact) {
                self.facts.push(fact);
            }
        }
    }

    fn guarded(mut self, guards: &[Atom]) -> Self {
        let premises = self.facts.iter_mut().map(|fact| &mut fact.premise);
        for own in self.terms.iter_mut().flatten().map(|term| &mut term.guards).chain(premises) {
            own.splice(..0, guards.iter().cloned());
        }
        self
    }

    fn scaled(mut self, weight: &Polynomial) -> Self {
        self.terms.iter_mut().flatten().for_each(|term| term.weight = &term.weight * weight);
        self
    }

    fn is_zero(&self) -> bool {
        self.terms.iter().all(Vec::is_empty)
    }

    fn free_variables(&self) -> BTreeSet<Variable> {
        self.terms.iter().flatten().flat_map(Term::free_variables).collect()
    }
}

/// A place within a node.
#[derive(Clone)]
struct Context<'a> {
    node: NodeId,
    ending: &'a Ending,
    region: Region,
    /// The variables that have their values by now.
    scope: BTreeSet<Variable>,
}

impl Context<'_> {
    fn within(&self, atoms: &[Atom]) -> Option<Self> {
        let variables = atoms.iter().flat_map(|atom| atom.side().variables());
        let scope = self.scope.iter().copied().chain(variables).collect();
        Some(Self { region: self.region.and(atoms)?, scope, ..*self })
    }

    /// Those of the atoms that are news here.
    fn news(&self, atoms: &[Atom]) -> Vec<Atom> {
        let news = atoms.iter().filter(|atom| !self.region.implies(atom));
        news.map(|atom| self.region.simplify(atom)).collect::<IndexSet<_>>().into_iter().collect()
    }
}

struct Lowering<'a> {
    graph: &'a Graph,
    invariants: &'a Invariants,
    moments: usize,
    counts_reward: bool,
    /// The first of each pair of equations.
    ids: FxHashMap<(NodeId, Ending), EquationId>,
    pending: Vec<(NodeId, Ending, EquationId)>,
    /// The node of each pair, unless it bounds a remainder.
    pairs: Vec<Option<NodeId>>,
    equations: BTreeMap<EquationId, Equation>,
    names: FxHashMap<String, usize>,
}

/// The root, and all the equations.
pub(super) fn lower(
    graph: &Graph,
    invariants: &Invariants,
    query: Query,
    moments: usize,
    budget: &Budget,
) -> Result<(EquationId, BTreeMap<EquationId, Equation>), Obstacle> {
    let counts_reward = query.counts_reward();
    let (ids, pending, pairs, equations, names) = Default::default();
    let mut lowering = Lowering {
        graph,
        invariants,
        moments,
        counts_reward,
        ids,
        pending,
        pairs,
        equations,
        names,
    };
    let root = lowering.pair_of(NodeId::new(0), &Ending::Accept) + usize::from(counts_reward);
    while let Some((node, ending, id)) = lowering.pending.pop() {
        budget.check()?;
        if lowering.equations.len() > EQUATIONS {
            return Err(Obstacle::Unable("the program needs too many equations".to_owned()));
        }
        lowering.define(node, &ending, id);
    }
    Ok((root, lowering.equations))
}

impl Lowering<'_> {
    fn pair_of(&mut self, node: NodeId, ending: &Ending) -> EquationId {
        if let Some(&known) = self.ids.get(&(node, ending.clone())) {
            return known;
        }
        let id = self.new_pair(Some(node));
        self.ids.insert((node, ending.clone()), id);
        self.pending.push((node, ending.clone(), id));
        id
    }

    fn new_pair(&mut self, node: Option<NodeId>) -> EquationId {
        self.pairs.push(node);
        EquationId::new(2 * (self.pairs.len() - 1))
    }

    /// The parameters and the domain of an equation, which may be still pending.
    fn domain(&self, id: EquationId) -> (&[Variable], &[Atom]) {
        match self.pairs[id.index() / 2] {
            Some(node) => (
                &self.graph.nodes[node].parameters.variables,
                self.invariants.of_arguments(node).unwrap_or_default(),
            ),
            None => (&self.equations[&id].parameters, &self.equations[&id].domain),
        }
    }

    fn define(&mut self, id: NodeId, ending: &Ending, pair: EquationId) {
        let node = &self.graph.nodes[id];
        let (parameters, domain) = self.domain(pair);
        let (parameters, domain) = (parameters.to_vec(), domain.to_vec());
        let scope = parameters.iter().copied().collect();
        let context = Region::of(&domain).map(|region| Context { node: id, ending, region, scope });
        let sums = context.map(|it| self.value(&node.body, &it)).unwrap_or_default();
        let (mut name, mut quantity) = (node.parameters.name.clone(), None);
        if let Ending::Return(outcome, moment) = ending {
            name += format!(" returning {}", self.graph.outcomes[*outcome].name).trim_end();
            name += &" times its result".repeat(moment.len());
            quantity = (!moment.is_empty()).then_some(Quantity::Moment);
        }
        let equation = |quantity| Equation {
            name: name.clone(),
            origin: node.origin(),
            quantity,
            parameters: parameters.clone(),
            domain: domain.clone(),
            moments: vec![Polynomial::one()],
            facts: Vec::new(),
            terms: Vec::new(),
        };
        self.insert(
            pair,
            [Quantity::Probability, Quantity::Reward].map(|it| equation(quantity.unwrap_or(it))),
            sums,
        );
    }

    /// Completes a pair of equations with their right-hand sides.
    fn insert(&mut self, pair: EquationId, heads: Pair<Equation>, sums: Sums) {
        let copies = self.names.entry(heads[0].name.clone()).and_modify(|it| *it += 1).or_insert(1);
        let suffix = if *copies > 1 { format!(" #{copies}") } else { String::new() };
        for (offset, (head, terms)) in heads.into_iter().zip(sums.terms).enumerate() {
            let name = format!("{} of {}{suffix}", ["probability", "reward"][offset], head.name);
            self.equations
                .insert(pair + offset, Equation { name, facts: sums.facts.clone(), terms, ..head });
        }
    }

    /// The probability and the reward of a call that ends in this way.
    fn calls(&mut self, call: &Jump, ending: &Ending, region: &Region) -> Pair<Option<Call>> {
        let pair = self.pair_of(call.node, ending);
        self.pair_calls(pair, 0, call.arguments.iter().map(|it| region.reduce(it)).collect())
    }

    fn pair_calls(
        &self,
        pair: EquationId,
        moment: usize,
        arguments: Vec<Polynomial>,
    ) -> Pair<Option<Call>> {
        [0, 1].map(|offset: usize| {
            let unknown = Unknown { equation: pair + offset, moment };
            (offset == 0 || self.counts_reward)
                .then(|| Call { unknown, arguments: arguments.clone() })
        })
    }

    fn value(&mut self, flow: &Flow, context: &Context) -> Sums {
        let certain = |weight| Sums::of([vec![Term::of(weight, Vec::new())], Vec::new()]);
        match (flow, context.ending) {
            (Flow::Accept, Ending::Accept) => certain(Polynomial::one()),
            (Flow::Return(outcome, results), Ending::Return(wanted, moment))
                if outcome == wanted =>
            {
                let excess = |&at: &usize| {
                    &results[at] - &self.least_result(*outcome, at).unwrap_or_default()
                };
                let weight = moment.iter().map(excess).fold(Polynomial::one(), |a, b| &a * &b);
                // Runs meet these anyway, but perhaps only because an earlier call has returned.
                let signs: Vec<_> =
                    moment.iter().map(|at| Atom::non_negative(&excess(at))).collect();
                certain(context.region.reduce(&weight)).guarded(&context.news(&signs))
            }
            (Flow::Bottom | Flow::Accept | Flow::Return(..), _) => Sums::default(),
            (Flow::Jump(call), _) => {
                self.entering(call, context, |this, context| this.ending_in(call, context))
            }
            (Flow::Await { call, certain, resumptions }, _) => {
                self.entering(call, context, |this, context| {
                    this.awaited(call, *certain, resumptions, context)
                })
            }
            (Flow::Branch(guard, then, otherwise), _) => {
                self.branch(guard, [then, otherwise], context)
            }
            (Flow::Mix(choices), _) => {
                choices.iter().fold(Sums::default(), |mut sums, (weight, choice)| {
                    sums.add(self.value(choice, context).scaled(&context.region.reduce(weight)));
                    sums
                })
            }
            (Flow::Earn(amount, rest), _) => {
                let mut sums = self.value(rest, context);
                let earned = Sums::of([Vec::new(), sums.terms[0].clone()]);
                sums.add(earned.scaled(&context.region.reduce(amount)));
                sums
            }
            (Flow::Uniform { index, low, high, rest }, _) => {
                self.mean(*index, (low, high), rest, context)
            }
            (Flow::Know { fresh, facts, rest }, _) => self.knowing(fresh, facts, rest, context),
        }
    }

    fn least_result(&self, outcome: OutcomeId, position: usize) -> Option<Polynomial> {
        let result = self.graph.outcomes[outcome].variables[position];
        self.invariants.least_result(outcome, result).map(Polynomial::constant)
    }

    /// Guards a call by its callee's domain. No run gets outside, so this changes no value.
    fn entering(
        &mut self,
        call: &Jump,
        context: &Context,
        inside: impl FnOnce(&mut Self, &Context) -> Sums,
    ) -> Sums {
        let Some(domain) = self.invariants.of_arguments(call.node) else { return Sums::default() };
        let parameters = &self.graph.nodes[call.node].parameters.variables;
        let domain: Vec<Atom> =
            domain.iter().map(|it| it.instantiate(parameters, &call.arguments)).collect();
        let guards = context.news(&domain);
        context.within(&guards).map(|it| inside(self, &it).guarded(&guards)).unwrap_or_default()
    }

    /// The runs in which the callee itself reaches the wanted ending.
    fn ending_in(&mut self, call: &Jump, context: &Context) -> Sums {
        if matches!(context.ending, Ending::Return(outcome, _) if !self.invariants.can_return(call.node, *outcome))
        {
            return Sums::default();
        }
        Sums::calling(self.calls(call, context.ending, &context.region))
    }

    fn branch(&mut self, guard: &Atom, flows: [&Flow; 2], context: &Context) -> Sums {
        let guards = [guard.clone(), guard.negated()].map(|it| [context.region.simplify(&it)]);
        let (mut then, mut otherwise) = match guards.each_ref().map(|it| context.within(it)) {
            [Some(first), Some(second)] => {
                (self.value(flows[0], &first), self.value(flows[1], &second))
            }
            [Some(only), None] => return self.value(flows[0], &only),
            [None, Some(only)] => return self.value(flows[1], &only),
            [None, None] => return Sums::default(),
        };
        let mut sums = Sums::default();
        for ((shared, first), second) in
            sums.terms.iter_mut().zip(&mut then.terms).zip(&mut otherwise.terms)
        {
            *shared = first.extract_if(.., |term| second.contains(term)).collect();
            second.retain(|term| !shared.contains(term));
        }
        sums.add(then.guarded(&guards[0]));
        sums.add(otherwise.guarded(&guards[1]));
        sums
    }

    /// Those of the `fresh` variables that the facts determine vanish.
    fn knowing(
        &mut self,
        fresh: &[Variable],
        facts: &[Atom],
        rest: &Flow,
        context: &Context,
    ) -> Sums {
        let Some(inner) = context.within(facts) else {
            // The guards that lead here never hold together.
            let never =
                Fact { premise: Vec::new(), conclusion: vec![Atom::new(&Polynomial::ZERO, true)] };
            return Sums { facts: vec![never], ..Sums::default() };
        };
        let solution = |it| inner.region.solution(it).filter(|_| fresh.contains(&it)).cloned();
        let facts: Vec<Atom> =
            facts.iter().map(|fact| fact.map(|side| side.substitute(&solution))).collect();
        let mut sums = self.value(rest, &inner);
        let conclusion = context.news(&facts);
        if !conclusion.is_empty() {
            sums.facts.insert(0, Fact { premise: Vec::new(), conclusion });
        }
        sums
    }
}
