//! Automata and reward machines that are written out in YAML.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::alphabet::Alphabet;
use super::machine::{Construction, Machine, StateSpace};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::number::Rational;
use crate::base::source::Span;
use crate::base::yaml::{Entry, Node};

pub(crate) const KEYS: [&str; 3] = ["initial", "accepting", "transitions"];
pub(crate) const TRANSITION_KEYS: [&str; 3] = ["to", "reward", "accept"];

/// Stands for every event that a state does not list.
pub(super) const OTHERS: &str = "_";

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub(super) span: Span,
    initial: usize,
    /// Those that are listed under `transitions` come first.
    states: IndexMap<String, Row, FxBuildHasher>,
    listed: usize,
}

#[derive(Clone, Debug)]
struct Row {
    /// Where the state is listed, or else where it is first named.
    span: Span,
    accepting: bool,
    edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
struct Edge {
    event: String,
    event_span: Span,
    to: usize,
    reward: Rational,
    accept: Option<bool>,
}

impl Table {
    pub fn read(node: &Node) -> Result<Self, Diagnostic> {
        let fields = node.fields(&KEYS)?;
        let rows = fields.require("transitions")?.entries()?;
        let states = IndexMap::default();
        let mut table = Self { span: node.span, initial: 0, states, listed: rows.len() };
        for row in rows {
            table.state(&row.key, row.key_span);
        }
        table.initial = table.read_state(fields.require("initial")?)?;
        for name in fields.get("accepting").map(Node::list).unwrap_or_default() {
            let state = table.read_state(name)?;
            table.states[state].accepting = true;
        }
        for (state, row) in rows.iter().enumerate() {
            let edges = row.value.entries()?.iter().map(|entry| table.read_edge(entry));
            table.states[state].edges = edges.collect::<Result<_, _>>()?;
        }
        Ok(table)
    }

    fn state(&mut self, name: &str, span: Span) -> usize {
        let entry = self.states.entry(name.to_owned());
        let index = entry.index();
        entry.or_insert(Row { span, accepting: false, edges: Vec::new() });
        index
    }

    fn read_state(&mut self, node: &Node) -> Result<usize, Diagnostic> {
        Ok(self.state(node.text()?, node.span))
    }

    fn read_edge(&mut self, entry: &Entry) -> Result<Edge, Diagnostic> {
        let (to, reward, accept) = if entry.value.is_map() {
            let fields = entry.value.fields(&TRANSITION_KEYS)?;
            (fields.require("to")?, fields.get("reward"), fields.get("accept"))
        } else {
            (&entry.value, None, None)
        };
        Ok(Edge {
            event: entry.key.clone(),
            event_span: entry.key_span,
            to: self.read_state(to)?,
            reward: reward.map(read_reward).transpose()?.unwrap_or_default(),
            accept: accept.map(Node::boolean).transpose()?,
        })
    }

    pub(super) fn build(
        &self,
        alphabet: &mut Alphabet,
        construction: Construction,
    ) -> Result<Machine, Failure> {
        let rows: Vec<_> = self.states.values().map(|row| Lookup::new(row, alphabet)).collect();
        for (state, row) in rows.iter().enumerate().filter(|(_, row)| row.others.is_none()) {
            let is_missing = |event: &usize| row.edge(alphabet.letter_of(*event)).is_none();
            if let Some(event) = (0..alphabet.events.len()).find(is_missing) {
                return Err(self.missing(state, &alphabet.events[event]).into());
            }
        }
        let open = rows.iter().position(|row| row.others.is_none());
        if let Some((state, emit)) = open.zip(alphabet.computed) {
            alphabet.warn(self.rejects_computed(state, emit));
        }
        let initial = Some((self.initial, self.states[self.initial].accepting));
        let mut folded = Folded { table: self, rows };
        let mut machine = construction.explore(&mut folded, initial, alphabet.letters())?;
        make_distinct(&mut machine.names);
        Ok(machine)
    }

    fn rejects_computed(&self, state: usize, emit: Span) -> Diagnostic {
        let name = &self.states.keys()[state];
        Diagnostic::new(format!("state `{name}` rejects the computed events that it does not list"))
            .at(self.states[state].span, "")
            .at(emit, "the program computes an event here")
            .help("add `_: STATE` for all other events, to each state that has no `_`")
    }

    fn missing(&self, state: usize, (event, emit): &(String, Span)) -> Diagnostic {
        let name = &self.states.keys()[state];
        let is_listed = state < self.listed;
        let label = if is_listed { "" } else { "this state is not listed under `transitions`" };
        let error =
            Diagnostic::new(format!("state `{name}` has no transition for event `{event}`"))
                .at(self.states[state].span, label)
                .at(*emit, "the program emits it here");
        if is_listed {
            return error.help(format!("add `{event}: STATE`, or `_: STATE` for all other events"));
        }
        let listed = self.states.keys().take(self.listed).map(String::as_str);
        error.help(format!("to stay there, add `{name}: {{_: {name}}}`")).suggest(name, listed)
    }
}

fn read_reward(node: &Node) -> Result<Rational, Diagnostic> {
    let reward = node.number()?;
    if reward < Rational::ZERO {
        Err(node.error("a reward cannot be negative"))
    } else {
        Ok(reward)
    }
}

/// A name made for a folded state may be one of the user's too.
fn make_distinct(names: &mut [String]) {
    let mut taken = FxHashSet::default();
    for name in names {
        while !taken.insert(name.clone()) {
            name.push('_');
        }
    }
}

/// A state's transitions by letter.
struct Lookup<'a> {
    listed: FxHashMap<usize, &'a Edge>,
    others: Option<&'a Edge>,
}

impl<'a> Lookup<'a> {
    fn new(row: &'a Row, alphabet: &mut Alphabet) -> Self {
        let named = row.edges.iter().filter(|edge| edge.event != OTHERS);
        let listed =
            named.filter_map(|edge| Some((alphabet.name(&edge.event, edge.event_span)?, edge)));
        Self {
            listed: listed.collect(),
            others: row.edges.iter().find(|edge| edge.event == OTHERS),
        }
    }

    fn edge(&self, letter: usize) -> Option<&'a Edge> {
        self.listed.get(&letter).copied().or(self.others)
    }
}

/// The table with `accept:` folded in: a state also says whether a trace may end there.
struct Folded<'a> {
    table: &'a Table,
    rows: Vec<Lookup<'a>>,
}

impl Folded<'_> {
    /// Only a computed event can have none.
    fn edge(&self, state: &Option<(usize, bool)>, letter: usize) -> Option<&Edge> {
        self.rows[state.as_ref()?.0].edge(letter)
    }
}

impl StateSpace for Folded<'_> {
    /// A state of the table, and whether a trace may end there; `None` once it is rejected.
    type State = Option<(usize, bool)>;

    fn is_accepting(&self, state: &Self::State) -> bool {
        state.is_some_and(|(_, accepting)| accepting)
    }

    fn step(&mut self, state: &Self::State, letter: usize) -> Result<Self::State, Failure> {
        let accepts = |edge: &Edge| edge.accept.unwrap_or(self.table.states[edge.to].accepting);
        Ok(self.edge(state, letter).map(|edge| (edge.to, accepts(edge))))
    }

    fn reward(&self, state: &Self::State, letter: usize) -> Rational {
        self.edge(state, letter).map(|edge| edge.reward.clone()).unwrap_or_default()
    }

    fn name(&self, state: &Self::State) -> Option<String> {
        let Some((state, accepting)) = *state else { return Some("rejected".to_owned()) };
        let (name, row) = self.table.states.get_index(state)?;
        Some(match (row.accepting, accepting) {
            (false, true) => format!("{name}_accept"),
            (true, false) => format!("{name}_reject"),
            _ => name.clone(),
        })
    }
}
