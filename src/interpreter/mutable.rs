//! Cells and arrays, and the end of the cycles that writing to them makes.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use super::value::{Value, Values, release};

/// An array. A cell is one of length 1.
pub(super) struct Mutable<'p> {
    pub slots: RefCell<Values<'p>>,
    is_watched: Cell<bool>,
}

impl<'p> Mutable<'p> {
    pub fn new(slots: Values<'p>) -> Rc<Self> {
        Rc::new(Self { slots: slots.into(), is_watched: false.into() })
    }

    pub fn length(&self) -> usize {
        self.slots.borrow().len()
    }

    pub fn get(&self, index: usize) -> Option<Value<'p>> {
        self.slots.borrow().get(index).cloned()
    }
}

impl Drop for Mutable<'_> {
    fn drop(&mut self) {
        release(self.slots.take());
    }
}

/// Makes all writes of a run. Only they can close a cycle, which counting references never frees,
/// so what they have changed is emptied when the run ends.
#[derive(Default)]
pub(super) struct Writer<'p> {
    watched: Vec<Weak<Mutable<'p>>>,
}

impl<'p> Writer<'p> {
    /// `None` if there is no such slot.
    pub fn set(&mut self, target: &Rc<Mutable<'p>>, index: usize, value: Value<'p>) -> Option<()> {
        if !value.is_leaf() && !target.is_watched.replace(true) {
            if self.watched.len() == self.watched.capacity() {
                self.watched.retain(|watched| watched.strong_count() > 0);
                self.watched.reserve(self.watched.len());
            }
            self.watched.push(Rc::downgrade(target));
        }
        let old = std::mem::replace(target.slots.borrow_mut().get_mut(index)?, value);
        drop(old);
        Some(())
    }
}

impl Drop for Writer<'_> {
    fn drop(&mut self) {
        for alive in self.watched.iter().filter_map(Weak::upgrade) {
            release(alive.slots.take());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_is_freed_when_its_run_ends() {
        let (mut writer, cell) = (Writer::default(), Mutable::new([Value::Unit][..].into()));
        writer.set(&cell, 0, Value::tuple([Value::Mutable(cell.clone())]));
        let cycle = Rc::downgrade(&cell);
        drop(cell);
        assert!(cycle.upgrade().is_some());
        drop(writer);
        assert!(cycle.upgrade().is_none());
    }
}
