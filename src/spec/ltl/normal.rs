//! Formulas in negation normal form, in which equal ones have the same number.
//!
//! A *limit* formula, such as `G F a` or `F G a`, has the same truth at all positions of a word.
//! So it moves out of the temporal operators around it, which keeps fairness out of Safra's trees.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::diagnostic::Failure;
use crate::spec::formula::{Connective, Formula, Letter};
use crate::spec::omega::Work;

pub(super) type Id = u32;

const TRUE: Id = 0;
const FALSE: Id = 1;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// Whether the position has this letter, or hasn't.
    Is(Letter, bool),
    /// The operands are in order, and none is a junction of the same kind. A constant has none.
    Junction(Junction, Vec<Id>),
    Next(Id),
    Until(Id, Id),
    Release(Id, Id),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Junction {
    And,
    Or,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Propositional,
    Limit,
    Other,
}

pub(super) struct Formulas<'a> {
    nodes: IndexMap<Node, Kind, FxBuildHasher>,
    negations: FxHashMap<Id, Id>,
    work: &'a Work<'a>,
}

impl<'a> Formulas<'a> {
    pub fn new(work: &'a Work<'a>) -> Self {
        let constant = |junction| (Node::Junction(junction, Vec::new()), Kind::Propositional);
        let nodes = [Junction::And, Junction::Or].map(constant).into_iter().collect();
        Self { nodes, negations: FxHashMap::default(), work }
    }

    pub fn node(&self, formula: Id) -> &Node {
        self.nodes.get_index(formula as usize).expect("a formula of this table").0
    }

    pub fn is_temporal(&self, formula: Id) -> bool {
        self.nodes[formula as usize] != Kind::Propositional
    }

    pub fn is_limit(&self, formula: Id) -> bool {
        self.nodes[formula as usize] == Kind::Limit
    }

    pub fn add(&mut self, formula: &Formula) -> Result<Id, Failure> {
        match formula {
            Formula::Constant(truth) => Ok(if *truth { TRUE } else { FALSE }),
            Formula::Letter(letter) => self.intern(Node::Is(*letter, true)),
            Formula::Not(operand) => self.add(operand).and_then(|inner| self.not(inner)),
            Formula::Next(operand) => self.add(operand).and_then(|inner| self.next(inner)),
            Formula::Chain(first, rest) => {
                let mut operands = vec![self.add(first)?];
                for (_, operand) in rest {
                    operands.push(self.add(operand)?);
                }
                let Some(mut right) = operands.pop() else { unreachable!("there is a first one") };
                for (left, (connective, _)) in operands.into_iter().zip(rest).rev() {
                    right = self.connect(left, *connective, right)?;
                }
                Ok(right)
            }
        }
    }

    fn connect(&mut self, left: Id, connective: Connective, right: Id) -> Result<Id, Failure> {
        match connective {
            Connective::And => self.join(Junction::And, [left, right]),
            Connective::Or => self.join(Junction::Or, [left, right]),
            Connective::Implies => {
                self.not(left).and_then(|not| self.join(Junction::Or, [not, right]))
            }
            Connective::Equivalent => {
                let (not_left, not_right) = (self.not(left)?, self.not(right)?);
                let both = self.join(Junction::And, [left, right])?;
                let neither = self.join(Junction::And, [not_left, not_right])?;
                self.join(Junction::Or, [both, neither])
            }
            Connective::Differs => {
                self.not(right).and_then(|not| self.connect(left, Connective::Equivalent, not))
            }
            Connective::Until => self.until(left, right),
            Connective::Release => self.release(left, right),
            Connective::WeakUntil => self
                .join(Junction::Or, [left, right])
                .and_then(|either| self.release(right, either)),
            Connective::StrongRelease => {
                self.join(Junction::And, [left, right]).and_then(|both| self.until(right, both))
            }
        }
    }

    pub fn not(&mut self, formula: Id) -> Result<Id, Failure> {
        if let Some(&known) = self.negations.get(&formula) {
            return Ok(known);
        }
        let negation = match self.node(formula).clone() {
            Node::Is(letter, truth) => self.intern(Node::Is(letter, !truth))?,
            Node::Junction(junction, operands) => {
                let negated = operands.into_iter().map(|operand| self.not(operand));
                let negated: Vec<_> = negated.collect::<Result<_, _>>()?;
                self.join(junction.dual(), negated)?
            }
            Node::Next(operand) => self.not(operand).and_then(|not| self.next(not))?,
            Node::Until(left, right) => {
                let (left, right) = (self.not(left)?, self.not(right)?);
                self.release(left, right)?
            }
            Node::Release(left, right) => {
                let (left, right) = (self.not(left)?, self.not(right)?);
                self.until(left, right)?
            }
        };
        self.negations.insert(formula, negation);
        Ok(negation)
    }

    fn join(
        &mut self,
        junction: Junction,
        operands: impl IntoIterator<Item = Id>,
    ) -> Result<Id, Failure> {
        self.join_merging(junction, operands, |formulas, body| !formulas.is_temporal(body))
    }

    /// The conjunction for a state of a tableau, which then guesses one position for all its `F G`s.
    pub fn obligation(&mut self, operands: impl IntoIterator<Item = Id>) -> Result<Id, Failure> {
        self.join_merging(Junction::And, operands, |_, _| true)
    }

    /// `F G f & F G g` becomes `F G (f & g)`, and `G F f | G F g` becomes `G F (f | g)`, if `merges`
    /// holds of `f` and of `g`.
    fn join_merging(
        &mut self,
        junction: Junction,
        operands: impl IntoIterator<Item = Id>,
        merges: fn(&Self, Id) -> bool,
    ) -> Result<Id, Failure> {
        let mut flat = Vec::new();
        for operand in operands {
            match self.node(operand) {
                Node::Junction(same, inner) if *same == junction => flat.extend(inner),
                Node::Junction(_, none) if none.is_empty() => return Ok(operand),
                _ => flat.push(operand),
            }
        }
        self.work.spend(flat.len())?;
        let mergeable = |formula: Id| {
            let body = match junction {
                Junction::And => self.eventually(formula).and_then(|inner| self.always(inner)),
                Junction::Or => self.always(formula).and_then(|inner| self.eventually(inner)),
            };
            body.filter(|&body| merges(self, body))
        };
        let bodies: Vec<_> = flat.iter().filter_map(|&operand| mergeable(operand)).collect();
        if bodies.len() > 1 {
            flat.retain(|&operand| mergeable(operand).is_none());
            let body = self.join(junction, bodies)?;
            flat.push(match junction {
                Junction::And => self.release(FALSE, body).and_then(|it| self.until(TRUE, it))?,
                Junction::Or => self.until(TRUE, body).and_then(|it| self.release(FALSE, it))?,
            });
        }
        flat.sort_unstable();
        flat.dedup();
        if let [only] = flat[..] { Ok(only) } else { self.intern(Node::Junction(junction, flat)) }
    }

    fn next(&mut self, operand: Id) -> Result<Id, Failure> {
        self.temporal(operand, &|_, operand| Some(Node::Next(operand)))
    }

    fn until(&mut self, left: Id, right: Id) -> Result<Id, Failure> {
        self.temporal(right, &|formulas, right| {
            let is_idle = left == FALSE || left == right || formulas.eventually(right).is_some();
            (!is_idle).then_some(Node::Until(left, right))
        })
    }

    fn release(&mut self, left: Id, right: Id) -> Result<Id, Failure> {
        self.temporal(right, &|formulas, right| {
            let is_idle = left == TRUE || left == right || formulas.always(right).is_some();
            (!is_idle).then_some(Node::Release(left, right))
        })
    }

    /// Applies a temporal operator to its last operand, of which it leaves the limit formulas
    /// outside. The operator gives `None` where it would change nothing.
    fn temporal(
        &mut self,
        operand: Id,
        operator: &dyn Fn(&Self, Id) -> Option<Node>,
    ) -> Result<Id, Failure> {
        let is_limit = |formula: &Id| self.is_limit(*formula);
        if operand == TRUE || operand == FALSE || is_limit(&operand) {
            return Ok(operand);
        }
        if let Node::Junction(junction, operands) = self.node(operand).clone()
            && operands.iter().any(is_limit)
        {
            let (mut outside, inside): (Vec<_>, Vec<_>) = operands.into_iter().partition(is_limit);
            let inside = self.join(junction, inside)?;
            outside.push(self.temporal(inside, operator)?);
            return self.join(junction, outside);
        }
        operator(self, operand).map_or(Ok(operand), |node| self.intern(node))
    }

    fn intern(&mut self, node: Node) -> Result<Id, Failure> {
        self.work.spend(4)?;
        let all =
            |operands: &[Id], kind| operands.iter().all(|&it| self.nodes[it as usize] == kind);
        let kind = match &node {
            Node::Is(..) => Kind::Propositional,
            Node::Junction(_, operands) if all(operands, Kind::Propositional) => {
                Kind::Propositional
            }
            Node::Junction(_, operands) if all(operands, Kind::Limit) => Kind::Limit,
            Node::Until(TRUE, inner) if self.always(*inner).is_some() => Kind::Limit,
            Node::Release(FALSE, inner) if self.eventually(*inner).is_some() => Kind::Limit,
            _ => Kind::Other,
        };
        Ok(self.nodes.insert_full(node, kind).0 as Id)
    }

    /// The operand of an `F`.
    fn eventually(&self, formula: Id) -> Option<Id> {
        if let Node::Until(TRUE, operand) = self.node(formula) { Some(*operand) } else { None }
    }

    /// The operand of a `G`.
    fn always(&self, formula: Id) -> Option<Id> {
        if let Node::Release(FALSE, operand) = self.node(formula) { Some(*operand) } else { None }
    }
}

impl Junction {
    fn dual(self) -> Self {
        if self == Self::And { Self::Or } else { Self::And }
    }
}
