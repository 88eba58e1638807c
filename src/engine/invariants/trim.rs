//! Cuts a large set of lemmas down to those that are of use.

use std::collections::{BTreeSet, VecDeque};

use index_vec::IndexVec;

use super::Lemmas;
use crate::base::budget::Budget;
use crate::engine::portfolio::Work;
use crate::horn::clause::{Atom, Clause, PredicateId, System};
use crate::logic::term::Term;
use crate::solver::SolverError;
use crate::solver::session::{Satisfiable, Session};

/// If inductive lemmas are a model, a part of them that is one too.
pub(crate) fn needed(
    system: &System,
    lemmas: &Lemmas,
    budget: &Budget,
) -> Result<Option<Lemmas>, SolverError> {
    let mut session = Session::start(budget)?;
    let mut kept: IndexVec<PredicateId, BTreeSet<usize>> =
        lemmas.iter().map(|_| BTreeSet::new()).collect();
    let clauses_for = |predicate: Option<PredicateId>| {
        let heads =
            move |clause: &&Clause| clause.head.as_ref().map(|it| it.predicate) == predicate;
        system.clauses.iter().filter(heads)
    };
    // Each is a clause and what it has to imply. A lemma that is used becomes a goal in turn.
    let mut goals: VecDeque<(&Clause, Term)> =
        clauses_for(None).rev().map(|clause| (clause, Term::FALSE)).collect();
    while let Some((clause, goal)) = goals.pop_front() {
        let premises = (clause.body.iter())
            .flat_map(|atom| (0..lemmas[atom.predicate].len()).map(move |index| (atom, index)));
        let (known, others): (Vec<_>, Vec<_>) =
            premises.partition(|(atom, index)| kept[atom.predicate].contains(index));
        let instance =
            |&(atom, index): &(&Atom, usize)| system.at(&lemmas[atom.predicate][index], atom);
        let given = Term::all(known.iter().map(instance)).and(clause.constraint.clone()).and(!goal);
        let offered: Vec<Term> = others.iter().map(instance).collect();
        let Some(core) = core(&mut session, &given, &offered)? else { return Ok(None) };
        for (atom, index) in core.into_iter().map(|at| others[at]) {
            if kept[atom.predicate].insert(index) {
                for clause in clauses_for(Some(atom.predicate)) {
                    goals.extend(clause.head.iter().map(|head| (clause, instance(&(head, index)))));
                }
            }
        }
    }
    let chosen = |(kept, all): (&BTreeSet<usize>, &Vec<Term>)| {
        kept.iter().map(|&it| all[it].clone()).collect()
    };
    Ok(Some(kept.iter().zip(lemmas).map(chosen).collect()))
}

/// The positions of some offered formulas that contradict the given one; `None` if all do not.
fn core(
    session: &mut Session,
    given: &Term,
    offered: &[Term],
) -> Result<Option<Vec<usize>>, SolverError> {
    session.push();
    session.assert(given);
    let mut found = (session.check(Work::LemmaQuestion.turn())? == Satisfiable::No).then(Vec::new);
    if found.is_none() {
        let numbers: Vec<usize> = offered.iter().map(|it| session.assert_named(it)).collect();
        if session.check(Work::LemmaQuestion.turn())? == Satisfiable::No {
            let named = session.unsat_core()?;
            found = Some(named.iter().filter_map(|it| numbers.binary_search(it).ok()).collect());
        }
    }
    session.pop();
    Ok(found)
}

/// The lemmas that do not follow from those before them.
pub(crate) fn independent(lemmas: &Lemmas, budget: &Budget) -> Result<Lemmas, SolverError> {
    let mut session = Session::start(budget)?;
    let mut all = Lemmas::new();
    for own in lemmas {
        let mut kept = Vec::new();
        session.push();
        for lemma in own {
            session.push();
            session.assert(&!lemma.clone());
            let follows = session.check(Work::LemmaQuestion.turn())? == Satisfiable::No;
            session.pop();
            if !follows {
                session.assert(lemma);
                kept.push(lemma.clone());
            }
        }
        session.pop();
        all.push(kept);
    }
    Ok(all)
}
