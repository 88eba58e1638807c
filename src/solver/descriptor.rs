//! Reads the YAML file that tells how to find, install and run a solver.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use super::theory::Theory;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{SourceId, Sources};
use crate::base::yaml::{self, Fields, Node};

const KEYS: [&str; 12] = [
    "name",
    "description",
    "command",
    "arguments",
    "options",
    "version",
    "theories",
    "dialect",
    "assisted",
    "startup",
    "smt",
    "install",
];

/// What `{…}` may stand for in a command.
const PLACEHOLDERS: [&str; 4] = ["file", "seconds", "megabytes", "home"];

#[derive(Clone, Debug)]
pub(super) struct Descriptor {
    pub name: String,
    pub description: String,
    /// The program and the arguments that it always gets. Never empty.
    pub command: Vec<String>,
    /// What follows an option set when a script is solved.
    pub arguments: Vec<String>,
    /// The best first. Never empty.
    pub options: Vec<OptionSet>,
    /// What follows the command to make it print its version.
    pub version_probe: Option<Vec<String>>,
    pub theories: Vec<Theory>,
    pub dialect: Dialect,
    pub role: Role,
    pub install: Option<Install>,
}

/// How the engines use a solver. One that replaces a built-in solver takes over its role.
#[derive(Clone, Debug, Default)]
pub(super) struct Role {
    pub is_assisted: bool,
    pub starts_quickly: bool,
    /// What follows the command to make it a Z3 that reads commands from its standard input.
    pub smt: Option<Vec<String>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct OptionSet {
    pub name: String,
    pub arguments: Vec<String>,
    pub since: Option<Version>,
    pub before: Option<Version>,
}

/// How a solver is made to print its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// The script ends in `(get-model)`.
    GetModel,
    /// An argument has asked for it.
    Unprompted,
}

#[derive(Clone, Debug)]
pub(super) struct Install {
    pub package: Package,
    pub version: Version,
    /// Takes the place of the descriptor's command once the package is installed.
    pub command: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Package {
    Pip(String),
    Maven { artifact: Artifact, excluded: Vec<Artifact> },
}

#[derive(Clone, Debug)]
pub(super) struct Artifact {
    pub group: String,
    pub name: String,
}

/// Numbers with dots between them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Version(Vec<u32>);

impl Version {
    fn parse(text: &str) -> Option<Self> {
        text.split('.').map(|part| part.parse().ok()).collect::<Option<_>>().map(Self)
    }

    /// The first version number in what a program printed.
    pub fn find(text: &str) -> Option<Self> {
        let words = text.split(|it: char| !it.is_ascii_digit() && it != '.');
        words.filter_map(|word| Self::parse(word.trim_matches('.'))).find(|it| it.0.len() > 1)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0.iter().join("."))
    }
}

impl OptionSet {
    pub fn is_for_all_versions(&self) -> bool {
        self.since.is_none() && self.before.is_none()
    }

    /// A version that is not known counts as an old one.
    pub fn suits(&self, version: Option<&Version>) -> bool {
        self.since.as_ref() <= version && self.before.as_ref().is_none_or(|it| version < Some(it))
    }
}

impl Descriptor {
    /// `name` serves unless the file gives one. It may replace one of `others`.
    pub fn read(
        sources: &mut Sources,
        source: SourceId,
        name: &str,
        others: &[Arc<Descriptor>],
    ) -> Result<Self, Diagnostic> {
        let root = yaml::parse(sources, source)?;
        let fields = root.fields(&KEYS)?;
        let options = fields.get("options").map_or(&[][..], Node::list).iter().enumerate();
        let mut options: Vec<_> = options.map(option_set).collect::<Result<_, _>>()?;
        if options.is_empty() {
            options.push(OptionSet::default());
        }
        let name = optional(&fields, "name", plain_name)?.unwrap_or(name);
        let replaced = others.iter().find(|other| other.name == name);
        Ok(Self {
            name: name.to_owned(),
            description: optional(&fields, "description", Node::text)?.unwrap_or("").to_owned(),
            command: command(fields.require("command")?)?,
            arguments: optional(&fields, "arguments", words)?.unwrap_or_default(),
            options,
            version_probe: optional(&fields, "version", words)?,
            theories: optional(&fields, "theories", theories)?.unwrap_or(Theory::ALL.into()),
            dialect: optional(&fields, "dialect", dialect)?.unwrap_or(Dialect::GetModel),
            role: role(&fields, replaced.map(|it| it.role.clone()).unwrap_or_default())?,
            install: optional(&fields, "install", install)?,
        })
    }
}

fn optional<'a, T>(
    fields: &Fields<'a>,
    key: &str,
    read: impl Fn(&'a Node) -> Result<T, Diagnostic>,
) -> Result<Option<T>, Diagnostic> {
    fields.get(key).map(read).transpose()
}

/// The items of a list, or the words of one line. No shell reads them.
fn words(node: &Node) -> Result<Vec<String>, Diagnostic> {
    let mut words = Vec::new();
    for item in node.list() {
        let text = &word(item)?;
        let mut named = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
        let is_word = |it: &str| !it.is_empty() && it.chars().all(char::is_alphabetic);
        if let Some(unknown) = named.find(|it| is_word(it) && !PLACEHOLDERS.contains(it)) {
            return Err(item
                .error(format!("unknown placeholder `{{{unknown}}}`"))
                .help(format!("expected one of `{}`", PLACEHOLDERS.join("`, `")))
                .suggest(unknown, PLACEHOLDERS));
        }
        let is_in_list = !std::ptr::eq(item, node);
        if is_in_list {
            words.push(text.clone());
        } else if text.contains(['"', '\'']) {
            let help = "write a list, with one item for each argument";
            return Err(item.error("no shell reads these quotes").help(help));
        } else {
            words.extend(text.split_whitespace().map(str::to_owned));
        }
    }
    Ok(words)
}

fn word(node: &Node) -> Result<String, Diagnostic> {
    match node.entries() {
        // Without quotes, YAML reads `{file}` as a mapping.
        Ok([only]) if only.value.list().is_empty() => Ok(format!("{{{}}}", only.key)),
        _ => node.text().map(str::to_owned),
    }
}

fn command(node: &Node) -> Result<Vec<String>, Diagnostic> {
    let command = words(node)?;
    if command.is_empty() { Err(node.error("the command names no program")) } else { Ok(command) }
}

fn option_set((position, node): (usize, &Node)) -> Result<OptionSet, Diagnostic> {
    let numbered = format!("options {}", position + 1);
    if !node.is_map() {
        return Ok(OptionSet { name: numbered, arguments: words(node)?, ..OptionSet::default() });
    }
    let fields = node.fields(&["name", "arguments", "since", "before"])?;
    Ok(OptionSet {
        name: optional(&fields, "name", Node::text)?.map_or(numbered, str::to_owned),
        arguments: optional(&fields, "arguments", words)?.unwrap_or_default(),
        since: optional(&fields, "since", version)?,
        before: optional(&fields, "before", version)?,
    })
}

fn version(node: &Node) -> Result<Version, Diagnostic> {
    Version::parse(node.text()?).ok_or_else(|| node.error("expected a version such as `4.12`"))
}

fn theories(node: &Node) -> Result<Vec<Theory>, Diagnostic> {
    let names = Theory::ALL.map(Theory::name);
    node.list().iter().map(|item| Ok(Theory::ALL[item.one_of("theory", &names)?])).collect()
}

fn dialect(node: &Node) -> Result<Dialect, Diagnostic> {
    let position = node.one_of("dialect", &["get-model", "unprompted"])?;
    Ok([Dialect::GetModel, Dialect::Unprompted][position])
}

fn role(fields: &Fields<'_>, default: Role) -> Result<Role, Diagnostic> {
    let is_quick = |node: &Node| Ok(node.one_of("startup", &["quick", "slow"])? == 0);
    Ok(Role {
        is_assisted: optional(fields, "assisted", Node::boolean)?.unwrap_or(default.is_assisted),
        starts_quickly: optional(fields, "startup", is_quick)?.unwrap_or(default.starts_quickly),
        smt: optional(fields, "smt", words)?.or(default.smt),
    })
}

fn install(node: &Node) -> Result<Install, Diagnostic> {
    let fields = node.fields(&["pip", "maven", "exclude", "version", "command"])?;
    let package = match (fields.get("pip"), fields.get("maven")) {
        (Some(name), None) => Package::Pip(plain_name(name)?.to_owned()),
        (None, Some(main)) => {
            let excluded = fields.get("exclude").map_or(&[][..], Node::list).iter().map(artifact);
            Package::Maven {
                artifact: artifact(main)?,
                excluded: excluded.collect::<Result<_, _>>()?,
            }
        }
        _ => return Err(node.error("expected exactly one of the keys `pip` and `maven`")),
    };
    let version = version(fields.require("version")?)?;
    Ok(Install { package, version, command: command(fields.require("command")?)? })
}

fn artifact(node: &Node) -> Result<Artifact, Diagnostic> {
    match node.text()?.split_once(':') {
        Some((group, name)) if is_plain(group) && is_plain(name) => {
            Ok(Artifact { group: group.to_owned(), name: name.to_owned() })
        }
        _ => Err(node.error("expected `group:artifact`")),
    }
}

/// A name that can go into a path, an argument or XML as it is.
fn plain_name(node: &Node) -> Result<&str, Diagnostic> {
    Some(node.text()?).filter(|name| is_plain(name)).ok_or_else(|| {
        node.error("a name starts with a letter or a digit, and may also hold `-`, `_` and `.`")
    })
}

fn is_plain(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
        && name.chars().all(|it| it.is_alphanumeric() || "-_.".contains(it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_found_and_compared_by_number() {
        let found = |text| Version::find(text).unwrap();
        assert_eq!(found("Z3 version 4.8.12 - 64 bit").to_string(), "4.8.12");
        assert_eq!(found("Eldarica v2.3.\n(C) 2012-2026").to_string(), "2.3");
        let recent = OptionSet { since: Version::parse("4.12"), ..OptionSet::default() };
        assert!(recent.suits(Some(&found("4.12.0"))) && recent.suits(Some(&found("5.5.0"))));
        assert!(!recent.suits(Some(&found("4.8.12"))) && !recent.suits(None));
    }

    #[test]
    fn the_schema_has_the_same_keys_and_theories() {
        let schema = include_str!("../../docs/schemas/solver.schema.json");
        let schema: serde_json::Value = serde_json::from_str(schema).unwrap();
        assert_eq!(Vec::from_iter(schema["properties"].as_object().unwrap().keys()), KEYS);
        let theories = &schema["properties"]["theories"]["items"]["enum"];
        assert_eq!(*theories, serde_json::json!(Theory::ALL.map(Theory::name)));
    }
}
