//! Settles what a task asks, once its program is known: the query, the claims and `assume`.

use crate::base::diagnostic::Diagnostic;
use crate::base::formula::Formula;
use crate::base::number::Rational;
use crate::base::objective::{Objective, Target};
use crate::base::query::Query;
use crate::base::source::{SourceId, Sources};
use crate::base::value::Value;
use crate::calculus::Core;
use crate::engine::board::BySide;
use crate::spec::automaton::Automaton;
use crate::task::Definition;
use crate::task::claim::{self, Sort};
use crate::types::tree::{Program, Type};

/// The query that is asked for, if it suits the program and the task, or else the default.
pub(super) fn choose_query(
    task: &Definition,
    core: &Core,
    sources: &Sources,
) -> Result<Query, Diagnostic> {
    check_endless(task, sources)?;
    let Some((query, asked)) = task.query else {
        return Ok(if core.uses.nondeterminism.is_some() && task.scheduler.is_none() {
            Query::Exists
        } else {
            Query::Probability
        });
    };
    let averages = Objective::from(query).averages();
    if let Some((_, given)) = task.scheduler.filter(|_| !averages) {
        let fitting = if query == Query::MaxReward { "reward" } else { "probability" };
        return Err(Diagnostic::new(format!("the query `{}` takes no `scheduler`", query.name()))
            .at(given, "")
            .at(asked, "this ranges over all runs already")
            .help(format!("leave `scheduler` out, or ask for `{fitting}`")));
    }
    if averages
        && task.scheduler.is_none()
        && let Some(choice) = core.uses.nondeterminism
    {
        let message =
            format!("a nondeterministic program has no `{}` without a `scheduler`", query.name());
        return Err(Diagnostic::new(message)
            .at(choice, "this choice has no probability")
            .at(asked, "asked for here")
            .help(
                "add `--scheduler max` or `--scheduler min`, or ask for `exists` or `max-reward`",
            ));
    }
    let specification = task.specification.as_ref().map(|given| given.span(sources));
    if query == Query::Asserts
        && let Some(extra) = specification.or(task.prefix)
    {
        return Err(Diagnostic::new("the query `asserts` takes no specification and no `prefix`")
            .at(extra, "")
            .help("it asks whether any run crashes; `exists` asks about traces"));
    }
    Ok(query)
}

/// A scheduler has nothing to decide in a program whose choices are all random.
pub(super) fn objective(
    query: Query,
    task: &Definition,
    core: &Core,
    automaton: &Automaton,
) -> Objective {
    let plain = Objective::from(query);
    Objective {
        target: if automaton.is_parity() { Target::Parity } else { plain.target },
        scheduler: core.uses.nondeterminism.and(task.scheduler).map(|(scheduler, _)| scheduler),
        ..plain
    }
}

/// An infinite word has no reward, and no prefix at which it is accepted.
fn check_endless(task: &Definition, sources: &Sources) -> Result<(), Diagnostic> {
    let Some(specification) = &task.specification else { return Ok(()) };
    let Some(key) = specification.endless_key() else { return Ok(()) };
    let (message, place, help) = match (task.query, task.prefix) {
        (Some((Query::Asserts, asked)), _) => (
            format!("the query `asserts` takes no `{key}`"),
            asked,
            "`exists` with the formula `F @crash` asks whether any run crashes",
        ),
        (Some((query @ (Query::Reward | Query::MaxReward), asked)), _) => (
            format!("`{key}` has no `{}`, since its runs need not end", query.name()),
            asked,
            "ask for `probability` or `exists`, or use `ltlf` for the reward of the runs that end",
        ),
        (_, Some(prefix)) => (
            format!("`{key}` takes no `prefix`, since it judges the whole of each run"),
            prefix,
            "leave `prefix` out: `F a` holds whatever follows the `a`; or use `ltlf` with it",
        ),
        _ => return Ok(()),
    };
    let error = Diagnostic::new(message).at(place, "asked for here");
    Err(error.at(specification.span(sources), "this is about infinite words").help(help))
}

/// A warning for a plain program with assertions and no question. The default query asks only
/// whether it can end, and its answer of 1 is easily taken for "correct".
pub(super) fn unchecked_assertions(
    task: &Definition,
    core: &Core,
    query: Query,
) -> Option<Diagnostic> {
    let has_claim = task.at_most.or(task.at_least).is_some();
    let has_question = task.query.is_some()
        || task.scheduler.is_some()
        || task.specification.is_some()
        || has_claim;
    let assertion =
        core.uses.assertion.filter(|_| !has_question && core.uses.randomness.is_none())?;
    let message = format!("the default query `{}` does not check assertions", query.name());
    let warning =
        Diagnostic::new(message).at(assertion, "a run that fails here just does not count");
    Some(warning.help("`--query asserts` asks whether any run crashes"))
}

/// A task's formulas, over its free inputs.
pub(super) struct Formulas {
    pub assume: Formula,
    pub claims: BySide<Option<Formula>>,
}

impl Formulas {
    pub fn read(
        task: &Definition,
        program: &Program,
        query: Query,
        sources: &Sources,
    ) -> Result<Self, Diagnostic> {
        let inputs = inputs(program);
        let claims = claims(task, query, &inputs, sources)?;
        let assume = task.assume.map(|source| assumption(source, &inputs, sources)).transpose()?;
        Ok(Self { assume: assume.unwrap_or(Formula::Bool(true)), claims })
    }
}

fn claims(
    task: &Definition,
    query: Query,
    inputs: &[claim::Input],
    sources: &Sources,
) -> Result<BySide<Option<Formula>>, Diagnostic> {
    let bound = |source| claim::parse(sources, source, inputs, Sort::Number).map(|it| it.formula);
    let at_most = task.at_most.map(bound).transpose()?;
    let at_least = task.at_least.map(bound).transpose()?;
    if query != Query::Asserts {
        return Ok(BySide { at_most, at_least });
    }
    let no_crash = Some(Formula::Number(Rational::ZERO));
    if let Some(other) = task.at_least.or(task.at_most.filter(|_| at_most != no_crash)) {
        return Err(Diagnostic::new("the query `asserts` has a claim of its own, `at-most 0`")
            .at(sources.whole(other), "")
            .help("leave this claim out"));
    }
    Ok(BySide { at_most: no_crash, at_least: None })
}

fn assumption(
    source: SourceId,
    inputs: &[claim::Input],
    sources: &Sources,
) -> Result<Formula, Diagnostic> {
    let assume = claim::parse(sources, source, inputs, Sort::Truth)?;
    if assume.formula == Formula::Bool(false) && assume.names_fixed_input {
        return Err(Diagnostic::new("the fixed inputs do not meet `assume`")
            .at(sources.whole(source), "this is false for them")
            .help("change the inputs, or lift the condition with `--assume true`"));
    }
    Ok(assume.formula)
}

/// What the name of each input stands for in a formula.
fn inputs(program: &Program) -> Vec<claim::Input> {
    let mut free = 0;
    let inputs = program.inputs.iter().map(|input| {
        let binding = &program.bindings[input.binding];
        let sort = match program.types[binding.ty] {
            Type::Int | Type::Float => Some(Sort::Number),
            Type::Bool => Some(Sort::Truth),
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
