//! Where paths meet. A few stay apart; more become one, so that nothing grows exponentially.

use indexmap::{IndexMap, IndexSet};

use super::Generator;
use super::path::{Outcomes, Path};
use crate::calculus::term::FunctionId;
use crate::horn::clause::Atom;
use crate::logic::names::Names;
use crate::logic::term::{Sort, Term, Variable};
use crate::symbolic::value::{Form, Value, by_case};

/// The place where paths parted: all of them extend the path that led there.
pub(super) struct Fork {
    atoms: usize,
    facts: usize,
    names: usize,
}

impl Generator<'_> {
    pub(super) fn fork(&self, path: &Path) -> Fork {
        Fork { atoms: path.atoms.len(), facts: path.facts.len(), names: self.names.mark() }
    }

    /// At most `width` outcomes that cover the given ones exactly.
    pub(super) fn join(
        &mut self,
        fork: &Fork,
        outcomes: Outcomes,
        function: FunctionId,
        width: usize,
    ) -> Outcomes {
        if outcomes.len() <= width {
            return outcomes;
        }
        let mut alike: IndexMap<Vec<Option<usize>>, Outcomes> = IndexMap::new();
        for (path, value) in outcomes {
            let mut key = Vec::new();
            skeleton(&value, &mut key);
            alike.entry(key).or_default().push((path, value));
        }
        let groups: Vec<Outcomes> = alike.into_values().collect();
        let groups = if groups.len() <= width { groups } else { vec![groups.concat()] };
        groups.into_iter().map(|group| self.merge(fork, group, function)).collect()
    }

    fn merge(
        &mut self,
        fork: &Fork,
        mut outcomes: Outcomes,
        function: FunctionId,
    ) -> (Path, Value) {
        if outcomes.len() == 1 {
            return outcomes.remove(0);
        }
        let way = self.names.fresh("way", Sort::Int);
        let is_way = |index: usize| way.term().equals(Term::int(index));
        let mut value = outcomes[0].1.clone();
        for (index, (_, other)) in outcomes.iter().enumerate().skip(1) {
            value = Value::select(&is_way(index), other, &value);
        }
        let earnings =
            outcomes.iter().enumerate().map(|(index, (it, _))| (is_way(index), &it.earned));
        let earned = by_case(&earnings.collect::<Vec<_>>(), |&earned| earned.clone());
        let mut path = Path { earned, ..outcomes[0].0.clone() };
        path.atoms.truncate(fork.atoms);
        path.facts.truncate(fork.facts);
        let way_from_fork = |(index, (whole, _)): (usize, (Path, Value))| Path {
            atoms: whole.atoms[fork.atoms..].to_vec(),
            facts: whole.facts[fork.facts..].iter().cloned().chain([is_way(index)]).collect(),
            ..Path::new()
        };
        let ways: Vec<Path> = outcomes.into_iter().enumerate().map(way_from_fork).collect();
        if ways.iter().all(|other| other.atoms == ways[0].atoms) {
            path.atoms.extend(ways[0].atoms.iter().cloned());
            path.facts.push(Term::any(ways.into_iter().map(|it| Term::all(it.facts))));
        } else {
            let mut needed = path.earned.free_variables();
            value.map_terms(&mut |term| {
                needed.extend(term.free_variables());
                term.clone()
            });
            needed.insert(way);
            path.atoms.push(self.summarise_ways(fork, &ways, &needed, function));
        }
        let value = value.map_terms(&mut |term| self.abbreviate(term, &mut path));
        (path, value)
    }

    /// An atom that holds if one of the ways does. It has the variables that matter elsewhere.
    fn summarise_ways(
        &mut self,
        fork: &Fork,
        ways: &[Path],
        needed: &IndexSet<Variable>,
        function: FunctionId,
    ) -> Atom {
        let mut parameters: IndexSet<Variable> =
            ways.iter().flat_map(|way| way.implying(None).variables()).collect();
        parameters.retain(|it| needed.contains(it) || !Names::is_newer(it, fork.names));
        let arguments = parameters.iter().map(Variable::term).collect();
        let name = format!("{}.join", self.domain.program.functions[function].name);
        let atom =
            Atom { predicate: self.declare(name, parameters.into_iter().collect()), arguments };
        for way in ways {
            self.conclude(way, Some(atom.clone()));
        }
        atom
    }
}

/// Lists the states and constructors of a value.
fn skeleton(value: &Value, tags: &mut Vec<Option<usize>>) {
    value.parts().iter().for_each(|part| skeleton(part, tags));
    for case in value.cases() {
        tags.push(case.form.tag());
        if let Form::Built(.., fields) = &case.form {
            fields.iter().for_each(|field| skeleton(field, tags));
        }
    }
}
