//! Reads templates: their families, the schedule on which they grow, and a user's suggestions.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use crate::base::diagnostic::Diagnostic;
use crate::base::formula::Formula;
use crate::base::source::{SourceId, Sources, Span};
use crate::base::yaml::{self, Fields, Node};
use crate::calculus::term::Program;
use crate::task::claim::{self, Input, Sort};

const BUILT_IN: [(&str, &str); 2] = [
    ("templates/families.yaml", include_str!("../../../templates/families.yaml")),
    ("templates/schedule.yaml", include_str!("../../../templates/schedule.yaml")),
];

const FAMILY_KEYS: [&str; 6] =
    ["family", "degree", "pieces", "quotients", "exponentials", "ranking"];

/// The most that `degree`, `ranking` and `pieces` may be.
const HIGHEST_BOUND: usize = 8;

/// The words of a formula that are not names of variables.
const RESERVED: [&str; 6] = ["abs", "min", "max", "not", "true", "false"];

/// The form of a bound, with its coefficients left open.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Family {
    pub name: String,
    /// Of the polynomial in the numbers and measures of the arguments.
    pub degree: usize,
    /// For how many calls ahead the program's guards split it into pieces.
    pub pieces: usize,
    /// Whether it may divide by what the program divides by, and by the widths of its ranges.
    pub quotients: bool,
    /// Whether it may have factors `b^x`.
    pub exponentials: bool,
    /// The degree of the ranking function that goes with a lower bound.
    pub ranking: usize,
}

/// What a user proposes for one function.
#[derive(Clone, Debug)]
pub(crate) struct Suggestion {
    /// A function's name, perhaps with its static arguments, as in `coin[y1]`.
    pub subject: String,
    pub span: Span,
    /// Whether it is for the function's reward, or else for its probability.
    pub is_reward: bool,
    /// The variables that the formulas have as their inputs.
    pub variables: Vec<String>,
    /// The part that has no open coefficient.
    pub candidate: Option<Formula>,
    /// Each of these is added with an open coefficient.
    pub shape: Vec<Formula>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Templates {
    families: IndexMap<String, Family>,
    /// Never empty. A user's steps come first.
    pub schedule: Vec<Family>,
    pub suggestions: Vec<Suggestion>,
    /// Suggestions whose candidate is a condition, for the queries that take the best run.
    pub invariants: Vec<Suggestion>,
}

impl Templates {
    /// The built-in templates, and those of the user's file.
    pub fn load(file: Option<&Path>, sources: &mut Sources) -> Result<Self, Diagnostic> {
        let mut templates = Self::default();
        for (name, text) in BUILT_IN {
            templates.read(sources.add(name, text), sources)?;
        }
        if let Some(path) = file {
            templates.read(crate::base::file::load(sources, path)?, sources)?;
        }
        Ok(templates)
    }

    fn read(&mut self, source: SourceId, sources: &mut Sources) -> Result<(), Diagnostic> {
        let document = yaml::parse(sources, source)?;
        let fields = document.fields(&["families", "schedule", "functions"])?;
        let entries = |key| fields.get(key).map_or(Ok(&[][..]), Node::entries);
        for entry in entries("families")? {
            let family = Family { name: entry.key.clone(), ..self.family(&entry.value)? };
            self.families.insert(entry.key.clone(), family);
        }
        let steps = fields.get("schedule").map_or(&[][..], Node::list).iter();
        let steps: Vec<Family> = steps.map(|step| self.family(step)).collect::<Result<_, _>>()?;
        self.schedule.splice(..0, steps);
        for entry in entries("functions")? {
            let quantities = entry.value.fields(&["probability", "reward", "invariant"])?;
            for node in quantities.get("invariant").map_or(&[][..], Node::list) {
                self.invariants.push(suggestion(entry, false, Sort::Truth, node, sources)?);
            }
            for (key, is_reward) in [("probability", false), ("reward", true)] {
                if let Some(node) = quantities.get(key) {
                    self.suggestions.push(suggestion(
                        entry,
                        is_reward,
                        Sort::Number,
                        node,
                        sources,
                    )?);
                }
            }
        }
        Ok(())
    }

    /// A family's name, or a mapping that changes one or starts from nothing.
    fn family(&self, node: &Node) -> Result<Family, Diagnostic> {
        let named = |node: &Node| {
            let names: Vec<&str> = self.families.keys().map(String::as_str).collect();
            Ok(self.families[node.one_of("family", &names)?].clone())
        };
        if !node.is_map() {
            return named(node);
        }
        let fields = node.fields(&FAMILY_KEYS)?;
        let base = fields
            .get("family")
            .map_or(Ok(Family { name: "custom".to_owned(), ..Family::default() }), named)?;
        let switch = |key, default| fields.get(key).map_or(Ok(default), Node::boolean);
        let degree = bound(&fields, "degree", base.degree)?;
        Ok(Family {
            degree,
            pieces: bound(&fields, "pieces", base.pieces)?,
            quotients: switch("quotients", base.quotients)?,
            exponentials: switch("exponentials", base.exponentials)?,
            ranking: bound(&fields, "ranking", base.ranking.max(degree + 1))?,
            name: base.name,
        })
    }

    /// Refuses a suggestion for a function that the program doesn't have.
    pub fn check_names(&self, program: &Program) -> Result<(), Diagnostic> {
        let names = || program.functions.iter().map(|function| function.name.as_str());
        let Some(unknown) = self
            .suggestions
            .iter()
            .chain(&self.invariants)
            .find(|it| !names().any(|name| name == it.function()))
        else {
            return Ok(());
        };
        Err(Diagnostic::new(format!("the program calls no function `{}`", unknown.function()))
            .at(unknown.span, "suggested here")
            .help("`tracebound emit product` shows the names of its functions and loops")
            .suggest(unknown.function(), names()))
    }
}

impl Suggestion {
    pub fn function(&self) -> &str {
        self.subject.split('[').next().unwrap_or_default()
    }
}

impl std::fmt::Display for Family {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} of degree {}", self.name, self.degree)
    }
}

fn bound(fields: &Fields, key: &str, default: usize) -> Result<usize, Diagnostic> {
    let Some(node) = fields.get(key) else { return Ok(default) };
    match node.count()? {
        value @ ..=HIGHEST_BOUND => Ok(value),
        _ => Err(node.error(format!("`{key}` is past its limit of {HIGHEST_BOUND}"))),
    }
}

/// A formula alone is a whole candidate.
fn suggestion(
    function: &yaml::Entry,
    is_reward: bool,
    sort: Sort,
    node: &Node,
    sources: &mut Sources,
) -> Result<Suggestion, Diagnostic> {
    let (candidate, shape) = if node.is_map() {
        let fields = node.fields(&["candidate", "shape"])?;
        (fields.get("candidate"), fields.get("shape").map_or(&[][..], Node::list))
    } else {
        (Some(node), &[][..])
    };
    let mut variables = IndexSet::new();
    for formula in candidate.into_iter().chain(shape) {
        let words =
            formula.text()?.split(|it: char| !it.is_alphanumeric() && it != '_' && it != '\'');
        let names = words.filter(|it| {
            it.starts_with(|first: char| !first.is_ascii_digit()) && !RESERVED.contains(it)
        });
        variables.extend(names.map(str::to_owned));
    }
    let input = |(position, name): (usize, &String)| Input {
        name: name.clone(),
        meaning: Some((Sort::Number, Formula::Input(position))),
    };
    let inputs: Vec<Input> = variables.iter().enumerate().map(input).collect();
    let mut parse = |node: &Node| {
        let source = node.embed(sources)?;
        claim::parse(sources, source, &inputs, sort).map(|parsed| parsed.formula)
    };
    Ok(Suggestion {
        subject: function.key.clone(),
        span: function.key_span,
        is_reward,
        candidate: candidate.map(&mut parse).transpose()?,
        shape: shape.iter().map(parse).collect::<Result<_, _>>()?,
        variables: variables.into_iter().collect(),
    })
}
