//! Runs a CPS term on symbolic values, along all its paths.

use super::calls::Call;
use super::path::{Outcomes, Path};
use super::symbolic::Domain;
use super::symbolic::value::{Environment, Form, Value};
use super::{Generator, Halt, TOO_LARGE};
use crate::calculus::term::{Arm, Binder, Expr, FunctionId, VariableId};
use crate::cps::term::{Answer, Continuation};
use crate::logic::term::{Sort, Term};

/// How many times one piece of a body may be run, for paths that are kept apart.
pub(super) const WIDTH: usize = 8;

/// The work of one attempt, in nodes visited and atoms written.
const STEPS: usize = 400_000;

/// The parts of one symbolic value.
pub(super) const VALUE_PARTS: usize = 4_000;

/// A function's body that is being run, for its own predicate or inlined.
pub(super) struct Frame {
    function: FunctionId,
    environment: Environment,
    /// Whether its result is that of the whole task.
    is_last: bool,
}

impl Frame {
    pub fn new(
        domain: &Domain<'_>,
        function: FunctionId,
        arguments: &[Value],
        is_last: bool,
    ) -> Self {
        let parameters = &domain.program.functions[function].parameters;
        let environment = Environment::new(parameters, arguments.iter().cloned());
        Self { function, environment, is_last }
    }
}

/// A path that hands a value to a continuation.
struct Exit {
    path: Path,
    target: Continuation,
    value: Value,
}

type Exits = Result<Vec<Exit>, Halt>;

impl<'a> Generator<'a> {
    /// Runs a function's body from its beginning.
    pub(super) fn run_function(
        &mut self,
        mut frame: Frame,
        path: Path,
        width: usize,
    ) -> Result<Outcomes, Halt> {
        let body = &self.domain.cps.definitions[frame.function].body;
        let exits = self.run(&mut frame, body, path, width)?;
        Ok(exits.into_iter().map(|exit| (exit.path, exit.value)).collect())
    }

    fn run(
        &mut self,
        frame: &mut Frame,
        answer: &'a Answer,
        mut path: Path,
        width: usize,
    ) -> Exits {
        self.step()?;
        let site = std::ptr::from_ref(answer).addr();
        match answer {
            Answer::Bottom => Ok(Vec::new()),
            Answer::Accept => {
                self.accept(&path);
                Ok(Vec::new())
            }
            Answer::Continue(target, value) => {
                let value = self.evaluate(frame, value, &mut path)?;
                Ok(vec![Exit { path, target: *target, value }])
            }
            &Answer::Call(callee, ref arguments, target) => {
                let arguments = self.evaluate_each(frame, arguments, &mut path)?;
                let is_last = frame.is_last && target == Continuation::Return;
                let outcomes =
                    self.call(Call { callee, site, is_last, width }, &arguments, &path)?;
                Ok(outcomes.into_iter().map(|(path, value)| Exit { path, target, value }).collect())
            }
            Answer::LetContinuation { name, binder, body, rest } => {
                let fork = self.fork(&path);
                let (arrivals, mut exits): (Vec<Exit>, _) = (self.run(frame, rest, path, width)?)
                    .into_iter()
                    .partition(|exit| exit.target == Continuation::Local(*name));
                let arrivals = arrivals.into_iter().map(|exit| (exit.path, exit.value)).collect();
                let joined = self.join(&fork, arrivals, frame.function, width);
                exits.extend(self.resume(frame, binder, body, joined, width)?);
                Ok(exits)
            }
            Answer::LetCall(binder, callee, arguments, rest) => {
                let arguments = self.evaluate_each(frame, arguments, &mut path)?;
                let fork = self.fork(&path);
                let call = Call { callee: *callee, site, is_last: false, width };
                let outcomes = self.call(call, &arguments, &path)?;
                let joined = self.join(&fork, outcomes, frame.function, width);
                self.resume(frame, binder, rest, joined, width)
            }
            Answer::Let(binder, value, rest) => {
                let value = self.evaluate(frame, value, &mut path)?;
                frame.environment.bind(binder, value);
                self.run(frame, rest, path, width)
            }
            Answer::If(test, then, otherwise) => {
                let test = self.evaluate(frame, test, &mut path)?.scalar();
                self.branch(frame, [(test.clone(), then), (!test, otherwise)], &path, width)
            }
            Answer::Flip(chance, heads, tails) => {
                let chance = self.evaluate(frame, chance, &mut path)?.scalar();
                let can_win = chance.clone().greater(Term::int(0));
                let can_lose = chance.less(Term::int(1));
                self.branch(frame, [(can_win, heads), (can_lose, tails)], &path, width)
            }
            Answer::Choose(first, second) => {
                self.branch(frame, [(Term::TRUE, first), (Term::TRUE, second)], &path, width)
            }
            Answer::Match(subject, arms, default) => {
                self.run_match(frame, subject, arms, default.as_deref(), path, width)
            }
            Answer::Mark(_, rest) => self.run(frame, rest, path, width),
            Answer::Uniform(variable, low, high, rest)
            | Answer::ChooseInt(variable, low, high, rest) => {
                let drawn = self.names.fresh(self.name_of(frame, *variable), Sort::Int).term();
                let [low, high] = [low, high].map(|it| self.domain.term(it, &frame.environment));
                path.assume(low.at_most(drawn.clone()).and(drawn.clone().at_most(high)));
                frame.environment.set(*variable, Value::Scalar(drawn));
                self.run(frame, rest, path, width)
            }
            Answer::AnyInt(variable, rest) => {
                let chosen = self.any_int(site, self.name_of(frame, *variable));
                frame.environment.set(*variable, Value::Scalar(chosen));
                self.run(frame, rest, path, width)
            }
            Answer::Earn(amount, rest) => {
                let amount = self.evaluate(frame, amount, &mut path)?.scalar();
                let earned = path.earned.clone() + self.amount(&amount)?;
                path.earned = self.abbreviate(&earned, &mut path);
                self.run(frame, rest, path, width)
            }
        }
    }

    pub(super) fn step(&mut self) -> Result<(), Halt> {
        self.steps += 1;
        self.budget.check()?;
        if self.steps > STEPS { Err(TOO_LARGE) } else { Ok(()) }
    }

    fn name_of(&self, frame: &Frame, variable: VariableId) -> &'a str {
        &self.domain.cps.definitions[frame.function].variables[variable].name
    }

    fn evaluate(&mut self, frame: &Frame, expr: &Expr, path: &mut Path) -> Result<Value, Halt> {
        let value = self.domain.evaluate(expr, &frame.environment);
        value.count(VALUE_PARTS, |_| false).ok_or(TOO_LARGE)?;
        Ok(value.map_terms(&mut |term| self.abbreviate(term, path)))
    }

    fn evaluate_each(
        &mut self,
        frame: &Frame,
        exprs: &[Expr],
        path: &mut Path,
    ) -> Result<Vec<Value>, Halt> {
        exprs.iter().map(|expr| self.evaluate(frame, expr, path)).collect()
    }

    fn resume(
        &mut self,
        frame: &mut Frame,
        binder: &Binder,
        body: &'a Answer,
        outcomes: Outcomes,
        width: usize,
    ) -> Exits {
        let width = share(width, &outcomes);
        let mut exits = Vec::new();
        for (path, value) in outcomes {
            frame.environment.bind(binder, value);
            exits.extend(self.run(frame, body, path, width)?);
        }
        Ok(exits)
    }

    fn branch(
        &mut self,
        frame: &mut Frame,
        sides: [(Term, &'a Answer); 2],
        path: &Path,
        width: usize,
    ) -> Exits {
        let mut exits = Vec::new();
        for (condition, side) in sides {
            if let Some(path) = path.given(&condition) {
                exits.extend(self.run(frame, side, path, width)?);
            }
        }
        Ok(exits)
    }

    fn run_match(
        &mut self,
        frame: &mut Frame,
        subject: &Expr,
        arms: &'a [Arm<Answer>],
        default: Option<&'a Answer>,
        path: Path,
        width: usize,
    ) -> Exits {
        let whole = self.domain.evaluate(subject, &frame.environment);
        let fork = self.fork(&path);
        let nodes = self.constructors(&whole, &path)?;
        let arm_of = |node: &Value| {
            let constructor = node.cases()[0].form.tag();
            arms.iter().position(|arm| Some(arm.constructor) == constructor)
        };
        let mut by_arm = vec![Outcomes::new(); arms.len() + 1];
        for (path, node) in nodes {
            by_arm[arm_of(&node).unwrap_or(arms.len())].push((path, node));
        }
        let mut exits = Vec::new();
        for (position, outcomes) in by_arm.into_iter().enumerate() {
            let arm = arms.get(position);
            let Some(body) = arm.map(|arm| &arm.body).or(default) else { continue };
            // Joining all into one keeps an arm's fields in one case, and runs the arm once.
            let allowed = if outcomes.len() <= width { width } else { 1 };
            let outcomes = self.join(&fork, outcomes, frame.function, allowed);
            let width = share(width, &outcomes);
            for (path, node) in outcomes {
                if let (Some(arm), Form::Built(.., fields)) = (arm, &node.cases()[0].form) {
                    frame.environment.set_each(&arm.fields, fields);
                }
                // Within the arm, the subject is known to be this node.
                if let Expr::Variable(variable) = subject {
                    frame.environment.set(*variable, node);
                }
                exits.extend(self.run(frame, body, path, width)?);
            }
        }
        if let Expr::Variable(variable) = subject {
            frame.environment.set(*variable, whole);
        }
        Ok(exits)
    }
}

/// What is left of a width for each of the outcomes.
fn share(width: usize, outcomes: &Outcomes) -> usize {
    (width / outcomes.len().max(1)).max(1)
}
