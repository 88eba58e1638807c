//! Random LTL formulas, as text and as a list of subformulas in five operators.

use crate::random_tests::generate::{EVENTS, Tape};

/// Each refers to earlier ones by their position.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    True,
    Letter(&'static str),
    Not(usize),
    And(usize, usize),
    Next(usize),
    Until(usize, usize),
}

/// The letter that a dropped run repeats. No formula mentions it.
pub(super) const DROPPED: &str = "dropped";

#[derive(Default)]
pub(super) struct Formula {
    pub parts: Vec<Part>,
    pub text: String,
    root: usize,
    /// Whether it is a parity condition on the events, for which a scheduler needs no memory.
    pub is_positional: bool,
}

impl Formula {
    pub fn random(tape: &mut Tape) -> Self {
        let mut formula = Self { is_positional: tape.one_in(4), ..Self::default() };
        (formula.root, formula.text) =
            if formula.is_positional { formula.fairness(tape) } else { formula.any(tape, 3) };
        formula
    }

    pub fn negated(&self) -> Self {
        let (parts, text) = (self.parts.clone(), format!("!({})", self.text));
        let mut negated = Self { parts, text, ..*self };
        negated.root = negated.add(Part::Not(self.root));
        negated
    }

    /// The parts, and the position of the one which says that a run meets it and is not dropped.
    pub fn counting(&self) -> (Vec<Part>, usize) {
        let mut whole = Self { parts: self.parts.clone(), ..Self::default() };
        let dropped = whole.add(Part::Letter(DROPPED));
        let dropped = whole.eventually(dropped);
        let kept = whole.add(Part::Not(dropped));
        let root = whole.add(Part::And(self.root, kept));
        (whole.parts, root)
    }

    fn add(&mut self, part: Part) -> usize {
        self.parts.iter().position(|known| *known == part).unwrap_or_else(|| {
            self.parts.push(part);
            self.parts.len() - 1
        })
    }

    fn eventually(&mut self, goal: usize) -> usize {
        let truth = self.add(Part::True);
        self.add(Part::Until(truth, goal))
    }

    fn unary(&mut self, operator: &str, (inner, text): (usize, String)) -> (usize, String) {
        let part = match operator {
            "!" => self.add(Part::Not(inner)),
            "X" => self.add(Part::Next(inner)),
            "F" => self.eventually(inner),
            _ => {
                let violation = self.add(Part::Not(inner));
                let violated = self.eventually(violation);
                self.add(Part::Not(violated))
            }
        };
        (part, format!("{operator} ({text})"))
    }

    fn binary(&mut self, operator: &str, operands: [(usize, String); 2]) -> (usize, String) {
        let [(left, left_text), (right, right_text)] = operands;
        let [not_left, not_right] = [left, right].map(|it| self.add(Part::Not(it)));
        let (part, is_negated) = match operator {
            "&" => (Part::And(left, right), false),
            "|" => (Part::And(not_left, not_right), true),
            "->" => (Part::And(left, not_right), true),
            "U" => (Part::Until(left, right), false),
            "R" => (Part::Until(not_left, not_right), true),
            _ => (Part::Until(not_right, self.add(Part::And(not_left, not_right))), true),
        };
        let part = self.add(part);
        let part = if is_negated { self.add(Part::Not(part)) } else { part };
        (part, format!("({left_text}) {operator} ({right_text})"))
    }

    fn letter(&mut self, tape: &mut Tape) -> (usize, String) {
        let letters = if tape.one_in(4) { ["@end", "@silent", "@crash"] } else { EVENTS };
        let letter = tape.pick(&letters);
        (self.add(Part::Letter(letter)), letter.to_owned())
    }

    fn any(&mut self, tape: &mut Tape, depth: usize) -> (usize, String) {
        match tape.below(if depth == 0 { 1 } else { 7 }) {
            0 => self.letter(tape),
            1..=3 => {
                let inner = self.any(tape, depth - 1);
                self.unary(tape.pick(&["F", "G", "!", "X", "F", "G"]), inner)
            }
            _ => {
                let operands = [(); 2].map(|()| self.any(tape, depth - 1));
                self.binary(tape.pick(&["|", "&", "U", "W", "R", "->"]), operands)
            }
        }
    }

    fn fairness(&mut self, tape: &mut Tape) -> (usize, String) {
        let [premise, goal] = [(); 2].map(|()| {
            let letter = self.letter(tape);
            let eventually = self.unary("F", letter);
            self.unary("G", eventually)
        });
        if tape.one_in(2) { goal } else { self.binary("->", [premise, goal]) }
    }
}
