//! Finds the registers that matter at each call and choice. Only they are part of a configuration.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Address, Code, Instruction, Register};
use crate::calculus::term::FunctionId;

/// What the rest of a function does from some address on.
#[derive(Clone, Default)]
struct Future {
    /// The registers that it reads before it writes them, in order.
    live: Vec<Register>,
    earns: bool,
}

impl Future {
    fn forget(&mut self, written: &[Register]) {
        for register in written {
            if let Ok(position) = self.live.binary_search(register) {
                self.live.remove(position);
            }
        }
    }

    fn need(&mut self, read: &[Register], constants: &FxHashSet<Register>) {
        for register in read.iter().filter(|register| !constants.contains(register)) {
            if let Err(position) = self.live.binary_search(register) {
                self.live.insert(position, *register);
            }
        }
    }

    fn join(&mut self, other: &Self) {
        self.live.extend(&other.live);
        // The stable sort merges two sorted runs in linear time.
        self.live.sort();
        self.live.dedup();
        self.earns |= other.earns;
    }
}

/// Fills in the sites of one function, in one pass backward.
pub(super) fn annotate(code: &mut Code, body: Range<Address>, constants: &FxHashSet<Register>) {
    let mut at_targets = FxHashMap::<Address, Future>::default();
    for address in body.clone() {
        at_targets
            .extend(targets(code, address).into_iter().map(|target| (target, Future::default())));
    }
    let mut future = Future::default();
    for address in body.rev() {
        if !falls_through(code.instructions[address as usize]) {
            future = Future::default();
        }
        for target in targets(code, address) {
            future.join(&at_targets[&target]);
        }
        step_back(code, address, &mut future, constants);
        if let Some(slot) = at_targets.get_mut(&address) {
            slot.clone_from(&future);
        }
    }
}

/// Turns the future after an instruction into the future before it, and fills in its site.
fn step_back(
    code: &mut Code,
    address: Address,
    future: &mut Future,
    constants: &FxHashSet<Register>,
) {
    let earns = |code: &Code, function: FunctionId| code.routines[function].traits.earns;
    match code.instructions[address as usize] {
        Instruction::Construct { to, fields, .. }
        | Instruction::Apply { to, operands: fields, .. } => {
            future.forget(&[to]);
            future.need(code.list(fields), constants);
        }
        Instruction::Unpack { from, to, .. } => {
            future.forget(code.list(to));
            future.need(&[from], constants);
        }
        Instruction::JumpOnEqual(test) | Instruction::JumpOnLess(test) => {
            future.need(&[test.left, test.right], constants);
        }
        Instruction::Switch { data, .. } => future.need(&[data], constants),
        Instruction::Call(index) => {
            let site = code.calls[index as usize];
            future.forget(code.list(site.results));
            code.calls[index as usize].live = code.add_list(&future.live);
            code.calls[index as usize].earns_later = future.earns;
            future.need(code.list(site.arguments), constants);
            future.earns |= earns(code, site.function);
        }
        Instruction::TailCall { function, arguments } => {
            future.need(code.list(arguments), constants);
            future.earns = earns(code, function);
        }
        Instruction::Return(values) => future.need(code.list(values), constants),
        Instruction::Choose(index) => {
            let site = code.choices[index as usize];
            code.choices[index as usize].is_outcome_used = future.live.contains(&site.outcome);
            code.choices[index as usize].earns_later = future.earns;
            future.forget(&[site.outcome]);
            code.choices[index as usize].live = code.add_list(&future.live);
            future.need(&[site.first, site.last], constants);
        }
        Instruction::Mark(priority) => future.need(&[priority], constants),
        Instruction::Reward(amount) => {
            future.need(&[amount], constants);
            future.earns = true;
        }
        other => {
            if let Some(operands) = other.operands() {
                future.forget(&[operands.to]);
                future.need(&[operands.left, operands.right], constants);
            }
        }
    }
}

fn targets(code: &Code, address: Address) -> Vec<Address> {
    match code.instructions[address as usize] {
        Instruction::Jump(target) => vec![target],
        Instruction::JumpOnEqual(test) | Instruction::JumpOnLess(test) => vec![test.target],
        Instruction::Switch { targets, .. } => code.list(targets).to_vec(),
        _ => Vec::new(),
    }
}

fn falls_through(instruction: Instruction) -> bool {
    use Instruction::*;
    !matches!(instruction, Jump(_) | Switch { .. } | TailCall { .. } | Return(_) | Stop(_) | Stuck)
}
