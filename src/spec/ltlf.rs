//! LTLf formulas. A state of the automaton is what the rest of the trace still has to meet, as a
//! Boolean combination of events, `X` and `U`, all of which are false on the empty trace.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::alphabet::{Alphabet, unexpected};
use super::diagram::{CAPACITY, Diagram, Diagrams, FALSE, Full, TRUE};
use super::machine::{Construction, Machine, StateSpace};
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::scanner::Scanner;
use crate::base::source::{SourceId, Sources};

pub(super) enum Formula {
    Constant(bool),
    Letter(usize),
    Not(Box<Formula>),
    Next(Box<Formula>),
    /// Two or more operands, grouped to the right.
    Chain(Box<Formula>, Vec<(Connective, Formula)>),
}

#[derive(Clone, Copy)]
pub(super) enum Connective {
    Equivalent,
    Implies,
    Or,
    And,
    Until,
    WeakUntil,
    Release,
}

/// From the loosest to the tightest. Those that are not said to group to the right are associative.
const LEVELS: [&[(&str, Connective)]; 5] = [
    &[("<->", Connective::Equivalent)],
    &[("->", Connective::Implies)],
    &[("||", Connective::Or), ("|", Connective::Or)],
    &[("&&", Connective::And), ("&", Connective::And)],
    &[("U", Connective::Until), ("W", Connective::WeakUntil), ("R", Connective::Release)],
];

const A_FORMULA: &str = "an event or a formula";

pub(super) fn parse(
    sources: &Sources,
    source: SourceId,
    alphabet: &mut Alphabet,
) -> Result<Formula, Diagnostic> {
    let mut parser = Parser { scanner: Scanner::new(sources, source), alphabet };
    let formula = parser.chain(0, 0)?;
    if parser.scanner.rest().is_empty() {
        return Ok(formula);
    }
    Err(unexpected(&parser.scanner, "`&`, `|`, `->`, `<->`, `U`, `W` or `R`"))
}

struct Parser<'a, 'events> {
    scanner: Scanner<'a>,
    alphabet: &'a mut Alphabet<'events>,
}

impl Parser<'_, '_> {
    fn chain(&mut self, level: usize, depth: usize) -> Result<Formula, Diagnostic> {
        let Some(connectives) = LEVELS.get(level) else { return self.operand(depth) };
        let first = self.chain(level + 1, depth)?;
        let mut rest = Vec::new();
        while let Some((_, connective)) =
            connectives.iter().find(|(sign, _)| self.scanner.eat(sign))
        {
            rest.push((*connective, self.chain(level + 1, depth)?));
        }
        Ok(if rest.is_empty() { first } else { Formula::Chain(Box::new(first), rest) })
    }

    fn operand(&mut self, depth: usize) -> Result<Formula, Diagnostic> {
        let start = self.scanner.mark();
        let leaders = ["(", "!", "X", "WX", "F", "G", "true", "false"];
        let Some(leader) = leaders.into_iter().find(|leader| self.scanner.eat(leader)) else {
            return self.event();
        };
        let depth = self.scanner.deeper(depth)?;
        let not = |formula| Formula::Not(Box::new(formula));
        let after = |constant, connective, formula| {
            Formula::Chain(Box::new(Formula::Constant(constant)), vec![(connective, formula)])
        };
        Ok(match leader {
            "(" => {
                let inner = self.chain(0, depth)?;
                self.scanner.close(")", start)?;
                inner
            }
            "!" => not(self.operand(depth)?),
            "X" => Formula::Next(Box::new(self.operand(depth)?)),
            "WX" => not(Formula::Next(Box::new(not(self.operand(depth)?)))),
            "F" => after(true, Connective::Until, self.operand(depth)?),
            "G" => after(false, Connective::Release, self.operand(depth)?),
            truth => Formula::Constant(truth == "true"),
        })
    }

    fn event(&mut self) -> Result<Formula, Diagnostic> {
        let word = self.scanner.peek_word();
        if matches!(word, "U" | "W" | "R") {
            let help = format!("an event of this name is written `\"{word}\"`");
            return Err(self.scanner.expected(A_FORMULA).help(help));
        }
        let is_run_together = word.len() > 1 && word.chars().all(|letter| "FGX".contains(letter));
        if is_run_together && !self.alphabet.events.iter().any(|(event, _)| event == word) {
            let spaced = word.chars().map(String::from).collect::<Vec<_>>().join(" ");
            return Err(self.scanner.expected(A_FORMULA).help(format!("write `{spaced}`")));
        }
        let letter = self.alphabet.read(&mut self.scanner, A_FORMULA)?;
        Ok(letter.map_or(Formula::Constant(false), Formula::Letter))
    }
}

pub(super) fn build(
    formula: &Formula,
    letters: usize,
    construction: Construction,
) -> Result<Machine, Failure> {
    let mut progression = Progression {
        diagrams: Diagrams::default(),
        atoms: IndexSet::default(),
        progressed: FxHashMap::default(),
        construction,
    };
    let initial = progression.encode(formula).map_err(|Full| progression.too_large())?;
    construction.explore(&mut progression, initial, letters)
}

/// A variable of the diagrams.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Atom {
    Letter(usize),
    Next(Diagram),
    Until(Diagram, Diagram),
}

struct Progression<'a> {
    diagrams: Diagrams,
    atoms: IndexSet<Atom, FxBuildHasher>,
    progressed: FxHashMap<(Diagram, u32), Diagram>,
    construction: Construction<'a>,
}

impl Progression<'_> {
    fn too_large(&self) -> Failure {
        self.construction.past_limit(CAPACITY, "steps to find its automaton states")
    }

    fn atom(&mut self, atom: Atom) -> Diagram {
        self.diagrams.variable(self.atoms.insert_full(atom).0 as u32)
    }

    fn encode(&mut self, formula: &Formula) -> Result<Diagram, Full> {
        match formula {
            Formula::Constant(truth) => Ok(if *truth { TRUE } else { FALSE }),
            Formula::Letter(letter) => Ok(self.atom(Atom::Letter(*letter))),
            Formula::Not(operand) => {
                self.encode(operand).and_then(|inner| self.diagrams.not(inner))
            }
            Formula::Next(operand) => {
                self.encode(operand).map(|inner| self.atom(Atom::Next(inner)))
            }
            Formula::Chain(first, rest) => {
                let mut following = None;
                for (connective, operand) in rest.iter().rev() {
                    following = Some((*connective, self.join(operand, following)?));
                }
                self.join(first, following)
            }
        }
    }

    fn join(
        &mut self,
        left: &Formula,
        right: Option<(Connective, Diagram)>,
    ) -> Result<Diagram, Full> {
        let left = self.encode(left)?;
        let Some((connective, right)) = right else { return Ok(left) };
        match connective {
            Connective::And => self.diagrams.and(left, right),
            Connective::Or => self.diagrams.or(left, right),
            Connective::Implies => self.diagrams.select(left, right, TRUE),
            Connective::Equivalent => {
                let negated = self.diagrams.not(right)?;
                self.diagrams.select(left, right, negated)
            }
            Connective::Until => Ok(self.atom(Atom::Until(left, right))),
            Connective::Release => self.release(left, right),
            Connective::WeakUntil => {
                let either = self.diagrams.or(left, right)?;
                self.release(right, either)
            }
        }
    }

    fn release(&mut self, left: Diagram, right: Diagram) -> Result<Diagram, Full> {
        let dual = Atom::Until(self.diagrams.not(left)?, self.diagrams.not(right)?);
        let dual = self.atom(dual);
        self.diagrams.not(dual)
    }

    /// What the rest of a trace has to meet if `diagram` is to hold where this letter stands.
    fn progress(&mut self, diagram: Diagram, letter: usize) -> Result<Diagram, Full> {
        let Some(decision) = self.diagrams.decision(diagram) else { return Ok(diagram) };
        if let Some(&known) = self.progressed.get(&(diagram, letter as u32)) {
            return Ok(known);
        }
        if self.progressed.len() >= CAPACITY {
            return Err(Full);
        }
        let result = match self.progress_atom(self.atoms[decision.variable as usize], letter)? {
            TRUE => self.progress(decision.then, letter)?,
            FALSE => self.progress(decision.otherwise, letter)?,
            test => {
                let then = self.progress(decision.then, letter)?;
                let otherwise = self.progress(decision.otherwise, letter)?;
                self.diagrams.select(test, then, otherwise)?
            }
        };
        self.progressed.insert((diagram, letter as u32), result);
        Ok(result)
    }

    fn progress_atom(&mut self, atom: Atom, letter: usize) -> Result<Diagram, Full> {
        match atom {
            Atom::Letter(wanted) => Ok(if wanted == letter { TRUE } else { FALSE }),
            Atom::Next(operand) => {
                let not_empty = self.atom(Atom::Until(TRUE, TRUE));
                self.diagrams.and(not_empty, operand)
            }
            Atom::Until(left, right) => {
                let (left, right) = (self.progress(left, letter)?, self.progress(right, letter)?);
                let again = self.atom(atom);
                let later = self.diagrams.and(left, again)?;
                self.diagrams.or(right, later)
            }
        }
    }
}

impl StateSpace for Progression<'_> {
    type State = Diagram;

    fn is_accepting(&self, state: &Diagram) -> bool {
        let when_empty = |diagram: &Diagram| Some(self.diagrams.decision(*diagram)?.otherwise);
        std::iter::successors(Some(*state), when_empty).last() == Some(TRUE)
    }

    fn step(&mut self, state: &Diagram, letter: usize) -> Result<Diagram, Failure> {
        self.progress(*state, letter).map_err(|Full| self.too_large())
    }
}
