//! The stages from a task's files to the question that the engines get.

use super::supervisor::Worker;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::base::query::Query;
use crate::base::source::SourceId;
use crate::base::value::Value;
use crate::calculus::{self, Core};
use crate::engine::Question;
use crate::engine::board::BySide;
use crate::engine::board::findings::{Claim, Findings};
use crate::engine::board::replayer::Replayer;
use crate::product::Product;
use crate::spec::{self, automaton::Automaton};
use crate::task::claim::{self, Sort};
use crate::task::{Definition, Task};
use crate::types::{self, tree};

pub(crate) struct Prepared {
    /// Its product is not sliced yet.
    pub question: Question,
    pub replayer: Replayer,
}

/// A task's formulas, over its free inputs.
struct Formulas {
    assume: Formula,
    claims: BySide<Option<Formula>>,
}

impl Worker {
    /// Reads the task. From here on, an answer that is cut short knows what was asked.
    pub fn load(&mut self, task: &Task) -> Result<Definition, Failure> {
        let definition = task.load(&mut self.sources)?;
        let query = definition.query.map_or(Query::Probability, |(query, _)| query);
        self.record_question(&definition, query, &BySide::default(), Vec::new());
        Ok(definition)
    }

    pub fn compile(&mut self, task: &Definition) -> Result<(tree::Program, Core), Failure> {
        self.enter("parsing and typing the program")?;
        let mut warnings = Vec::new();
        let program =
            types::check(&mut self.sources, task.program, &task.entry, &mut warnings, &self.budget);
        self.warn(warnings);
        let program = program?;
        self.enter("translating the program")?;
        let core = calculus::translate(&program, &self.budget)?;
        Ok((program, core))
    }

    pub fn automaton(&self, task: &Definition, core: &Core) -> Result<Automaton, Failure> {
        self.enter("building the automaton")?;
        let mut warnings = Vec::new();
        let specification = task.specification.as_ref();
        let automaton =
            spec::compile(specification, &core.events, &self.sources, &mut warnings, &self.budget);
        self.warn(warnings);
        automaton
    }

    pub fn prepare(&mut self, task: &Definition) -> Result<Prepared, Failure> {
        let (program, core) = self.compile(task)?;
        let query = self.choose_query(task, &core)?;
        let Formulas { assume, claims } = self.formulas(task, &program, query)?;
        let free_inputs = program.free_inputs().map(|input| input.name.clone()).collect();
        self.record_question(task, query, &claims, free_inputs);
        let automaton = self.automaton(task, &core)?;
        self.enter("building the product")?;
        let prefix = task.prefix.is_some();
        let question = Question {
            product: Product::new(&core, automaton.clone(), query, prefix),
            assume,
            at_most: claims.at_most,
            at_least: claims.at_least,
            precision: self.options.precision.clone(),
            wants_certificate: self.options.wants_certificate,
            wants_explanation: self.options.wants_explanation,
        };
        let replayer =
            Replayer { sources: self.sources.clone(), program, automaton, query, prefix };
        Ok(Prepared { question, replayer })
    }

    fn record_question(
        &self,
        task: &Definition,
        query: Query,
        formulas: &BySide<Option<Formula>>,
        free_inputs: Vec<String>,
    ) {
        let claim = |source: Option<SourceId>, formula: &Option<Formula>| {
            let words: Vec<_> = self.sources.get(source?).text.split_whitespace().collect();
            let constant = match formula {
                Some(Formula::Number(number)) => Some(number.clone()),
                _ => None,
            };
            Some(Claim { text: words.join(" "), constant })
        };
        let mut findings = Findings::new(query, self.options.precision.clone());
        findings.free_inputs = free_inputs;
        findings.claims.at_least = claim(task.at_least, &formulas.at_least);
        findings.claims.at_most = match query {
            Query::Asserts => Some(Claim { text: "0".to_owned(), constant: Some(Rational::ZERO) }),
            _ => claim(task.at_most, &formulas.at_most),
        };
        self.ledger.record().findings = Some(findings);
    }

    pub fn choose_query(&self, task: &Definition, core: &Core) -> Result<Query, Diagnostic> {
        let Some((query, asked)) = task.query else {
            return Ok(if core.nondeterminism.is_some() {
                Query::Exists
            } else {
                Query::Probability
            });
        };
        if let Some(choice) = core.nondeterminism.filter(|_| query.is_sum()) {
            return Err(Diagnostic::new(format!(
                "a nondeterministic program has no `{}`",
                query.name()
            ))
            .at(choice, "this choice has no probability")
            .at(asked, "asked for here")
            .help("ask for `exists` or `max-reward`, or choose with `flip` or `uniform_int`"));
        }
        let specification = task.specification.as_ref().map(|given| given.span(&self.sources));
        if let Some(extra) = specification.or(task.prefix).filter(|_| query == Query::Asserts) {
            return Err(Diagnostic::new(
                "the query `asserts` takes no specification and no `prefix`",
            )
            .at(extra, "")
            .help("it asks whether any run crashes; `exists` asks about traces"));
        }
        Ok(query)
    }

    fn formulas(
        &self,
        task: &Definition,
        program: &tree::Program,
        query: Query,
    ) -> Result<Formulas, Failure> {
        self.enter("reading the claim")?;
        let inputs = formula_inputs(program);
        let parse = |source, sort| claim::parse(&self.sources, source, &inputs, sort);
        let bound = |source: Option<SourceId>| {
            source
                .map(|source| parse(source, Sort::Number).map(|parsed| parsed.formula))
                .transpose()
        };
        let mut claims = BySide { at_most: bound(task.at_most)?, at_least: bound(task.at_least)? };
        if query == Query::Asserts {
            let no_crash = Some(Formula::Number(Rational::ZERO));
            if let Some(other) =
                task.at_least.or(task.at_most.filter(|_| claims.at_most != no_crash))
            {
                let error =
                    Diagnostic::new("the query `asserts` has a claim of its own, `at-most 0`");
                return Err(error
                    .at(self.sources.whole(other), "")
                    .help("leave this claim out")
                    .into());
            }
            claims.at_most = no_crash;
        }
        let Some(source) = task.assume else {
            return Ok(Formulas { assume: Formula::Bool(true), claims });
        };
        let assume = parse(source, Sort::Truth)?;
        if assume.formula == Formula::Bool(false) && assume.names_fixed_input {
            let error = Diagnostic::new("the fixed inputs do not meet `assume`");
            let help = "change the inputs, or lift the condition with `--assume true`";
            return Err(error
                .at(self.sources.whole(source), "this is false for them")
                .help(help)
                .into());
        }
        Ok(Formulas { assume: assume.formula, claims })
    }
}

fn formula_inputs(program: &tree::Program) -> Vec<claim::Input> {
    let mut free = 0;
    let inputs = program.inputs.iter().map(|input| {
        let binding = &program.bindings[input.binding];
        let sort = match program.types[binding.ty] {
            tree::Type::Int | tree::Type::Float => Some(Sort::Number),
            tree::Type::Bool => Some(Sort::Truth),
            _ => None,
        };
        let formula = match &input.fixed {
            None => Some(Formula::Input(free)),
            Some(Value::Int(integer)) => Some(Formula::Number(integer.clone().into())),
            Some(Value::Real(real)) => Some(Formula::Number(real.clone())),
            Some(Value::Bool(truth)) => Some(Formula::Bool(*truth)),
            Some(_) => None,
        };
        free += usize::from(input.fixed.is_none());
        claim::Input { name: binding.name.clone(), meaning: sort.zip(formula) }
    });
    inputs.collect()
}

/// The question as the engines get it, with its product sliced.
#[cfg(test)]
pub(crate) fn for_test(task: &Task) -> Prepared {
    use super::supervisor::{Unwatched, supervise};
    let task = task.clone();
    let options = super::Options::default().memory(usize::MAX);
    let run = supervise(&options, &mut Unwatched, move |worker| {
        let definition = worker.load(&task)?;
        let Prepared { question, replayer } = worker.prepare(&definition)?;
        Ok(Prepared {
            question: Question { product: question.product.sliced(), ..question },
            replayer,
        })
    });
    run.finished().unwrap_or_else(|error| panic!("{error}"))
}
