//! Reads templates: their families, the schedule on which they grow, and a user's suggestions.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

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
const HIGHEST_COUNT: usize = 8;

/// The words of a formula that are not names of variables.
const RESERVED: [&str; 6] = ["abs", "min", "max", "not", "true", "false"];

/// The form of a bound, with its coefficients left open.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Family {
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

impl Family {
    /// In one piece.
    pub fn polynomial(degree: usize) -> Self {
        Self { degree, ..Self::default() }
    }
}

/// What a suggestion says of its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Probability,
    Reward,
    Invariant,
}

/// What a user proposes for one function.
#[derive(Clone, Debug)]
pub(super) struct Suggestion {
    /// A function's name, perhaps with its static arguments, as in `coin[y1]`.
    pub subject: String,
    pub span: Span,
    pub topic: Topic,
    /// The variables that the formulas have as their inputs.
    pub variables: Vec<String>,
    /// The part that has no open coefficient.
    pub candidate: Option<Formula>,
    /// Each of these is added with an open coefficient.
    pub shape: Vec<Formula>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Templates {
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
        let steps = list(&fields, "schedule").iter();
        let steps: Vec<Family> = steps.map(|step| self.family(step)).collect::<Result<_, _>>()?;
        self.schedule.splice(..0, steps);
        for entry in entries("functions")? {
            let topics = entry.value.fields(&["probability", "reward", "invariant"])?;
            for node in list(&topics, "invariant") {
                self.invariants.push(suggestion(entry, Topic::Invariant, node, sources)?);
            }
            for (key, topic) in [("probability", Topic::Probability), ("reward", Topic::Reward)] {
                if let Some(node) = topics.get(key) {
                    self.suggestions.push(suggestion(entry, topic, node, sources)?);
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
        let degree = count(&fields, "degree", base.degree)?;
        Ok(Family {
            degree,
            pieces: count(&fields, "pieces", base.pieces)?,
            quotients: switch("quotients", base.quotients)?,
            exponentials: switch("exponentials", base.exponentials)?,
            ranking: count(&fields, "ranking", base.ranking.max(degree + 1))?,
            name: base.name,
        })
    }

    /// Refuses a suggestion for a function that the program doesn't have.
    pub fn check_names(&self, program: &Program) -> Result<(), Diagnostic> {
        let names = || program.functions.iter().map(|function| function.name.as_str());
        let mut all = self.suggestions.iter().chain(&self.invariants);
        let Some(unknown) = all.find(|it| !names().contains(it.function())) else {
            return Ok(());
        };
        Err(Diagnostic::new(format!("the program calls no function `{}`", unknown.function()))
            .at(unknown.span, "suggested here")
            .help("`tracebound emit product` shows the names of its functions and loops")
            .suggest(unknown.function(), names()))
    }
}

impl Suggestion {
    /// The subject without its static arguments.
    fn function(&self) -> &str {
        self.subject.split('[').next().unwrap_or_default()
    }
}

impl std::fmt::Display for Family {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} of degree {}", self.name, self.degree)
    }
}

/// The ways in which a suggestion may write a variable's name: its words joined by `_`, in their
/// order or the reverse. So `length(xs)` and `xs.length` are both `length_xs` or `xs_length`.
pub(super) fn spellings(name: &str) -> [String; 2] {
    [words(name).join("_"), words(name).rev().join("_")]
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    let is_gap = |letter: char| !letter.is_alphanumeric() && letter != '_' && letter != '\'';
    text.split(is_gap).filter(|word| !word.is_empty())
}

/// The items under a key, and none if it is missing.
fn list<'a>(fields: &Fields<'a>, key: &str) -> &'a [Node] {
    fields.get(key).map_or(&[], Node::list)
}

fn count(fields: &Fields, key: &str, default: usize) -> Result<usize, Diagnostic> {
    let Some(node) = fields.get(key) else { return Ok(default) };
    match node.count()? {
        value @ ..=HIGHEST_COUNT => Ok(value),
        _ => Err(node.error(format!("`{key}` is past its limit of {HIGHEST_COUNT}"))),
    }
}

/// A formula alone is a whole candidate.
fn suggestion(
    function: &yaml::Entry,
    topic: Topic,
    node: &Node,
    sources: &mut Sources,
) -> Result<Suggestion, Diagnostic> {
    let (candidate, shape) = if node.is_map() {
        let fields = node.fields(&["candidate", "shape"])?;
        (fields.get("candidate"), list(&fields, "shape"))
    } else {
        (Some(node), &[][..])
    };
    let mut variables = IndexSet::new();
    for formula in candidate.into_iter().chain(shape) {
        let names = words(formula.text()?).filter(|word| {
            !word.starts_with(|first: char| first.is_ascii_digit()) && !RESERVED.contains(word)
        });
        variables.extend(names.map(str::to_owned));
    }
    let input = |(position, name): (usize, &String)| Input {
        name: name.clone(),
        meaning: Some((Sort::Number, Formula::Input(position))),
    };
    let inputs: Vec<Input> = variables.iter().enumerate().map(input).collect();
    let sort = if topic == Topic::Invariant { Sort::Truth } else { Sort::Number };
    let mut parse = |node: &Node| {
        let source = node.embed(sources)?;
        claim::parse(sources, source, &inputs, sort).map(|parsed| parsed.formula)
    };
    Ok(Suggestion {
        subject: function.key.clone(),
        span: function.key_span,
        topic,
        candidate: candidate.map(&mut parse).transpose()?,
        shape: shape.iter().map(parse).collect::<Result<_, _>>()?,
        variables: variables.into_iter().collect(),
    })
}
