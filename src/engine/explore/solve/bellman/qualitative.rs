//! Finds the values 0, 1 and infinity without arithmetic, by attractors in the graph of the equations.

use super::end_components::end_components;
use super::{Bellman, Mass, Solved};
use crate::base::objective::Scheduler;
use crate::engine::explore::collections::Rows;
use crate::engine::explore::solve::arithmetic::{Arithmetic, Halt};

/// The search for a greatest chance of 1 may take a round for each unknown. It gives up after these.
const MOST_ROUNDS: usize = 64;

/// The values and choices of the unknowns that are not open.
pub(crate) struct Known<N> {
    pub solved: Solved<N>,
    pub is_open: Vec<bool>,
}

impl<N: Clone> Known<N> {
    pub fn nothing<A: Arithmetic<Number = N>>(system: &Bellman<N>) -> Self {
        let policy = system.ends[..system.len()].to_vec();
        let solved = Solved { values: vec![A::ZERO; system.len()], policy };
        Self { solved, is_open: vec![true; system.len()] }
    }

    fn set(&mut self, unknown: usize, value: N, row: Option<u32>) {
        self.is_open[unknown] = false;
        self.solved.values[unknown] = value;
        self.solved.policy[unknown] = row.unwrap_or(self.solved.policy[unknown]);
    }
}

pub(crate) fn settle<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
) -> Result<Known<A::Number>, Halt> {
    let search = Search::new(math, system)?;
    let mut known = Known::nothing::<A>(system);
    let positive = search.positive(system.scheduler)?;
    for unknown in (0..system.len()).filter(|&unknown| !positive.has(unknown as u32)) {
        let avoiding = system.choices(unknown as u32).find(|&row| !positive.is_hit[row as usize]);
        known.set(unknown, A::ZERO, avoiding);
    }
    let constant = |row: u32| &system.rows.constants[row as usize];
    let top = if system.ceiling == A::ONE {
        search.certain(system.scheduler, &positive)?
    } else if system.rows.constants.contains(&A::INFINITY) {
        let is_infinite = |row| *constant(row) == A::INFINITY;
        search.attract(system.scheduler, is_infinite, |_, _| true)?.reasons
    } else {
        Vec::new()
    };
    for (unknown, row) in top.into_iter().enumerate().filter(|(_, row)| row.is_some()) {
        known.set(unknown, system.ceiling.clone(), row);
    }
    Ok(known)
}

/// For each unknown, whether its probability is 1 under every scheduler.
pub(crate) fn always_certain<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
) -> Result<Vec<bool>, Halt> {
    let search = Search::new(math, system)?;
    let certain = search.certain(Scheduler::Min, &search.positive(Scheduler::Min)?)?;
    Ok(certain.iter().map(Option::is_some).collect())
}

/// For each unknown of a linear system, whether it can get to an end component that earns inside.
pub(crate) fn unbounded<A: Arithmetic>(
    math: &A,
    system: &Bellman<A::Number>,
) -> Result<Vec<bool>, Halt> {
    let is_whole = system.masses.iter().map(|&mass| mass == Mass::Whole).collect();
    let found = end_components(&system.ends, |row| system.operands(row), is_whole, math.meter())?;
    let earns =
        |row: u32| found.is_inside[row as usize] && system.rows.constants[row as usize] > A::ZERO;
    if !(0..system.rows.len() as u32).any(earns) {
        return Ok(vec![false; system.len()]);
    }
    let reached = Search::new(math, system)?.attract(Scheduler::Max, earns, |_, _| true)?;
    Ok(reached.reasons.iter().map(Option::is_some).collect())
}

struct Attractor {
    /// For each unknown in it, the row that brought it in.
    reasons: Vec<Option<u32>>,
    /// For each row, whether it leads there.
    is_hit: Vec<bool>,
}

impl Attractor {
    #[inline]
    fn has(&self, unknown: u32) -> bool {
        self.reasons[unknown as usize].is_some()
    }
}

struct Search<'a, A: Arithmetic> {
    math: &'a A,
    system: &'a Bellman<A::Number>,
    /// For each unknown, the rows that read it.
    readers: Rows<u32>,
    /// For each row, its unknown.
    owners: Vec<u32>,
}

impl<'a, A: Arithmetic> Search<'a, A> {
    fn new(math: &'a A, system: &'a Bellman<A::Number>) -> Result<Self, Halt> {
        math.meter().spend(system.rows.size())?;
        let reads = |row| system.operands(row).map(move |operand| (operand, row));
        let readers = Rows::grouped(system.len(), || (0..system.rows.len() as u32).flat_map(reads));
        let mut owners = Vec::with_capacity(system.rows.len());
        for (unknown, &end) in (0..).zip(&system.ends[1..]) {
            owners.resize(end as usize, unknown);
        }
        Ok(Self { math, system, readers, owners })
    }

    /// The least set that takes an unknown once one of its rows is hit or, for `Min`, once all are.
    /// A row is hit if it is a seed, or if it reads the set and `passes`.
    fn attract(
        &self,
        scheduler: Scheduler,
        is_seed: impl Fn(u32) -> bool,
        passes: impl Fn(u32, &Attractor) -> bool,
    ) -> Result<Attractor, Halt> {
        let (system, rows) = (self.system, self.owners.len());
        self.math.meter().spend(system.rows.size())?;
        let mut set = Attractor { reasons: vec![None; system.len()], is_hit: vec![false; rows] };
        let needed = |ends: &[u32]| if scheduler == Scheduler::Max { 1 } else { ends[1] - ends[0] };
        let mut missing: Vec<u32> = system.ends.windows(2).map(needed).collect();
        let mut hit = |row: u32, set: &mut Attractor, queue: &mut Vec<u32>| {
            let owner = self.owners[row as usize] as usize;
            set.is_hit[row as usize] = true;
            if missing[owner] == 1 {
                set.reasons[owner] = Some(row);
                queue.push(owner as u32);
            }
            missing[owner] = missing[owner].saturating_sub(1);
        };
        let mut queue = Vec::new();
        (0..rows as u32).filter(|&row| is_seed(row)).for_each(|row| hit(row, &mut set, &mut queue));
        // Breadth first, so that the reasons make a policy with short ways.
        let mut next = 0;
        while let Some(&unknown) = queue.get(next) {
            next += 1;
            for &row in self.readers.row(unknown) {
                if !set.is_hit[row as usize] && passes(row, &set) {
                    hit(row, &mut set, &mut queue);
                }
            }
        }
        Ok(set)
    }

    fn positive(&self, scheduler: Scheduler) -> Result<Attractor, Halt> {
        let rows = &self.system.rows;
        let has_positive_term = |row: u32, set: &Attractor| {
            let products = rows.quadratic.row(row);
            products.is_empty()
                || products.iter().any(|term| set.has(term.first) && set.has(term.second))
                || rows.linear.row(row).iter().any(|(column, _)| set.has(*column))
        };
        self.attract(scheduler, |row| rows.constants[row as usize] > A::ZERO, has_positive_term)
    }

    /// For each unknown with a probability of 1, a row that keeps it so and gets nearer to a target.
    fn certain(
        &self,
        scheduler: Scheduler,
        positive: &Attractor,
    ) -> Result<Vec<Option<u32>>, Halt> {
        let system = self.system;
        let is_target = |row: u32| system.rows.constants[row as usize] >= A::ONE;
        let falls_short = |row: u32, hopeful: &Attractor| {
            !hopeful.has(self.owners[row as usize])
                || (system.masses[row as usize] != Mass::Whole && !is_target(row))
        };
        let lost_from = |scheduler, hopeful: &Attractor| {
            self.attract(scheduler, |row| falls_short(row, hopeful), |row, _| !is_target(row))
        };
        if scheduler == Scheduler::Min {
            // What is left has no end component, as a scheduler could stay in that and score 0.
            let lost = lost_from(Scheduler::Max, positive)?;
            let first_row = |unknown| (!lost.has(unknown)).then(|| system.ends[unknown as usize]);
            return Ok((0..system.len() as u32).map(first_row).collect());
        }
        let mut lost = lost_from(Scheduler::Min, positive)?;
        for _ in 0..MOST_ROUNDS {
            let hopeful =
                self.attract(scheduler, is_target, |row, _| !lost.is_hit[row as usize])?;
            if (0..system.len() as u32).all(|unknown| hopeful.has(unknown) != lost.has(unknown)) {
                return Ok(hopeful.reasons);
            }
            lost = lost_from(Scheduler::Min, &hopeful)?;
        }
        Ok(Vec::new())
    }
}
