//! Builds an expression's machine: first a nondeterministic automaton, then its sets of nodes.

use super::{Class, Regex};
use crate::base::diagnostic::Failure;
use crate::base::limits::{AUTOMATON_WORK, FORMULA_SIZE};
use crate::spec::machine::{Construction, Machine, StateSpace};

pub(super) fn build(
    regex: &Regex,
    letters: usize,
    construction: Construction,
) -> Result<Machine, Failure> {
    let nodes = vec![Node::Accept];
    let mut subsets = Subsets { nodes, seen_in: Vec::new(), work: 0, construction };
    let start = subsets.add(regex, ACCEPT)?;
    subsets.seen_in = vec![0; subsets.nodes.len()];
    let initial = subsets.closure(vec![start])?;
    construction.explore(&mut subsets, initial, letters)
}

const ACCEPT: u32 = 0;

enum Node<'a> {
    Accept,
    Read(&'a Class, u32),
    Fork(Vec<u32>),
}

/// A nondeterministic automaton, whose sets of nodes are the states of the deterministic one.
struct Subsets<'a> {
    nodes: Vec<Node<'a>>,
    /// For each node, the `work` at the start of the last closure that met it.
    seen_in: Vec<usize>,
    work: usize,
    construction: Construction<'a>,
}

impl<'a> Subsets<'a> {
    /// The node that matches `regex` and then goes on at `next`.
    fn add(&mut self, regex: &'a Regex, next: u32) -> Result<u32, Failure> {
        self.work += 1;
        if self.work > FORMULA_SIZE {
            let unit = "parts, with repeats written out";
            return Err(self.construction.past_limit(FORMULA_SIZE, unit));
        }
        match regex {
            Regex::Event(class) => Ok(self.push(Node::Read(class, next))),
            Regex::Sequence(parts) => {
                parts.iter().try_rfold(next, |next, part| self.add(part, next))
            }
            Regex::Choice(options) => {
                let starts = options.iter().map(|option| self.add(option, next));
                let fork = Node::Fork(starts.collect::<Result<_, _>>()?);
                Ok(self.push(fork))
            }
            Regex::Repeat { body, least, most: Some(most) } => {
                let optional = (*least..*most).try_fold(next, |rest, _| {
                    self.add(body, rest).map(|again| self.push(Node::Fork(vec![again, next])))
                })?;
                (0..*least).try_fold(optional, |rest, _| self.add(body, rest))
            }
            Regex::Repeat { body, least, most: None } => {
                let fork = self.push(Node::Fork(Vec::new()));
                let again = self.add(body, fork)?;
                self.nodes[fork as usize] = Node::Fork(vec![again, next]);
                // The loop's own copy of the body is the last of those that are required.
                let last = if *least == 0 { fork } else { again };
                (1..*least).try_fold(last, |rest, _| self.add(body, rest))
            }
        }
    }

    fn push(&mut self, node: Node<'a>) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    /// The nodes, other than forks, that these lead to without an event.
    fn closure(&mut self, mut pending: Vec<u32>) -> Result<Vec<u32>, Failure> {
        let stamp = self.work;
        let mut reached = Vec::new();
        while let Some(node) = pending.pop() {
            self.work += 1;
            if std::mem::replace(&mut self.seen_in[node as usize], stamp) != stamp {
                match &self.nodes[node as usize] {
                    Node::Fork(targets) => pending.extend(targets),
                    _ => reached.push(node),
                }
            }
        }
        if self.work > AUTOMATON_WORK {
            return Err(self.construction.too_much_work(AUTOMATON_WORK));
        }
        reached.sort_unstable();
        Ok(reached)
    }
}

impl StateSpace for Subsets<'_> {
    type State = Vec<u32>;

    fn is_accepting(&self, nodes: &Vec<u32>) -> bool {
        nodes.first() == Some(&ACCEPT)
    }

    fn step(&mut self, nodes: &Vec<u32>, letter: usize) -> Result<Vec<u32>, Failure> {
        let targets = nodes.iter().filter_map(|&node| match self.nodes[node as usize] {
            Node::Read(class, next) if class.contains(letter) => Some(next),
            _ => None,
        });
        self.closure(targets.collect())
    }
}
