//! What holds of any value. For a type with folds, a predicate says which measures go together.

use super::Generator;
use super::path::Path;
use crate::calculus::term::{DataId, Type};
use crate::horn::clause::{Atom, Clause};
use crate::logic::term::Term;
use crate::symbolic::measure::Measure;
use crate::symbolic::node::Site;
use crate::symbolic::value::{Form, Value};

impl Generator<'_> {
    /// Assumes what holds of any value, for one that no predicate has vouched for.
    pub(super) fn assume_possible(&self, value: &Value, path: &mut Path) {
        path.assume(self.domain.facts(value));
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            pending.extend(value.parts());
            // The fields of a case that may not apply hold zeros, which need not be possible.
            let [only] = value.cases() else { continue };
            match &only.form {
                Form::Built(.., fields) => pending.extend(fields.iter()),
                Form::Opaque(it) => {
                    path.atoms.extend(self.is_possible(it.data, it.measures.clone()))
                }
                Form::State(_) => {}
            }
        }
    }

    fn is_possible(&self, data: DataId, arguments: Vec<Term>) -> Option<Atom> {
        let predicate = *self.possible.get(&self.domain.measured_group(data)?)?;
        Some(Atom { predicate, arguments })
    }

    /// Defines, for each group with folds, how the measures of its values can be related.
    pub(super) fn declare_possible_measures(&mut self) -> Vec<Clause> {
        let domain = self.domain;
        let mut sites = Vec::new();
        for (id, group) in domain.groups.iter_enumerated() {
            let has_fold = group.measures.iter().any(|it| matches!(it, Measure::Fold(_)));
            if has_fold && self.decisions.measured.contains(&id) {
                let data = domain.sites(id)[0].0;
                let parameters = domain.layout(&domain.general(&Type::Data(data)), "value");
                let predicate = self.declare(domain.program.data[data].name.clone(), parameters);
                self.possible.insert(id, predicate);
                sites.extend(domain.sites(id));
            }
        }
        let clause = |site: Site| {
            let fields = domain.fresh(&domain.node_shape(site), "field", &mut self.names);
            let mut path = Path::new();
            self.assume_possible(&fields, &mut path);
            path.implying(self.is_possible(site.0, domain.measure_node(site, fields.parts())))
        };
        sites.into_iter().map(clause).collect()
    }
}
