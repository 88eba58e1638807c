//! Warns of the runs that a specification of finite traces leaves out, where they could matter.
//!
//! If the program plainly never terminates, that is said at once. Otherwise an answer that more runs
//! could change is followed by two questions about infinite words: whether a run crashes with an
//! accepted trace, and whether one goes on for ever with its trace accepted again and again.

use index_vec::{IndexSlice, index_vec};

use super::supervisor::Worker;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::objective::{Objective, Scheduler, Target};
use crate::base::source::{Sources, Span};
use crate::calculus::Core;
use crate::calculus::term::{Ending, FunctionId, Program, Term};
use crate::calculus::termination::always_returns;
use crate::engine::Question;
use crate::engine::board::findings::{Findings, Verdict};
use crate::engine::explore::glimpses_a_run;
use crate::product::Product;
use crate::task::Definition;

const PREFIX: &str = "with `--prefix`, a run counts as soon as its trace is accepted";
const LTL: &str =
    "with `--ltl`, a finite trace is followed by `@end`, `@crash` or `@silent` for ever";

/// What it takes to look for such runs once the answer is known.
pub(super) struct Uncounted {
    core: Core,
    question: Question,
    specification: Span,
    sources: Sources,
    may_crash: bool,
    may_go_on: bool,
}

impl Uncounted {
    /// `None` if there is nothing more to look for.
    pub fn survey(
        worker: &Worker,
        task: &Definition,
        core: Core,
        question: &Question,
    ) -> Option<Self> {
        let Product { automaton, objective, .. } = &question.product;
        let specification = task.specification.as_ref()?.span(&worker.sources);
        if automaton.is_parity() || automaton.states[0].dead || task.prefix.is_some() {
            return None;
        }
        let program = &core.program;
        let may_crash = stops_by(program, Ending::Crash);
        let mut may_go_on = (program.call_components().iter())
            .any(|members| program.is_recursive(members) && !always_returns(program, members));
        if may_go_on && !may_terminate(program) {
            let message = "this program never terminates, so none of its runs is counted";
            worker.warn(vec![warning(message, specification, *objective)]);
            may_go_on = false;
        }
        ((may_crash || may_go_on) && !objective.pays_reward()).then(|| {
            let (question, sources) = (question.clone(), worker.sources.clone());
            Self { core, question, specification, sources, may_crash, may_go_on }
        })
    }

    /// More runs can only raise the value.
    pub fn could_change(findings: &Findings) -> bool {
        match findings.verdict() {
            Some(Verdict::Holds) => findings.claims.at_most.is_some(),
            Some(Verdict::Fails) => findings.claims.at_least.is_some(),
            _ => findings.bounds.lower < findings.objective.top(),
        }
    }

    pub fn warn(mut self, worker: &mut Worker) -> Result<(), Failure> {
        worker.sources = std::mem::take(&mut self.sources);
        worker.enter("looking for runs that were not counted")?;
        let (finite, asked) =
            (self.question.product.automaton.clone(), self.question.product.objective);
        let scheduler = asked.scheduler.map(|_| Scheduler::Max);
        let objective = Objective { target: Target::Parity, scheduler, ..asked };
        let crashes = self.may_crash.then(|| {
            let fact = "runs that crash with an accepted trace were not counted";
            (finite.clone().of_accepted_crashes(), fact)
        });
        let endless = self.may_go_on.then(|| {
            let fact = "runs that never end, though their trace is accepted, were not counted";
            (finite.of_lasting_acceptance(), fact)
        });
        for (automaton, fact) in crashes.into_iter().chain(endless) {
            self.question.product = Product::new(&self.core, automaton, objective, false).sliced();
            if glimpses_a_run(&self.question, &worker.budget) {
                worker.warn(vec![warning(fact, self.specification, asked)]);
            }
        }
        Ok(())
    }
}

/// The first line names the options, since JSON has no more than that.
fn warning(fact: &str, specification: Span, objective: Objective) -> Diagnostic {
    let (options, help) = match objective.pays_reward() {
        true => ("`--prefix`", PREFIX.to_owned()),
        false => ("`--ltl` or `--prefix`", format!("{LTL}; {PREFIX}")),
    };
    Diagnostic::new(format!("{fact}: {options} counts such runs"))
        .at(specification, "this judges only runs that terminate")
        .help(help)
}

fn stops_by(program: &Program, ending: Ending) -> bool {
    let mut is_found = false;
    for function in &program.functions {
        function
            .body
            .visit(&mut |term| is_found |= matches!(term, Term::Stop(it) if *it == ending));
    }
    is_found
}

/// Whether some path through the code, whatever its tests, leads to the program's end.
fn may_terminate(program: &Program) -> bool {
    let mut returns = index_vec![false; program.functions.len()];
    for members in program.call_components() {
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for &member in &members {
                if !returns[member] && may_return(&program.functions[member].body, &returns) {
                    (returns[member], is_changing) = (true, true);
                }
            }
        }
    }
    returns[program.start] || stops_by(program, Ending::Exit)
}

fn may_return(term: &Term, returns: &IndexSlice<FunctionId, [bool]>) -> bool {
    match term {
        Term::Return(_) | Term::Effect(..) => true,
        Term::Stop(_) => false,
        Term::Call(callee, _) => returns[*callee],
        Term::Let(_, first, rest) => may_return(first, returns) && may_return(rest, returns),
        Term::If(..) | Term::Match(..) => {
            term.subterms().iter().any(|arm| may_return(arm, returns))
        }
    }
}
