//! The source of a generator's decisions: bytes that proptest draws and shrinks.
//!
//! A zero, and the end of the tape, always pick the first and simplest option.

pub(crate) struct Tape<'a>(pub &'a [u8]);

impl Tape<'_> {
    pub fn below(&mut self, count: usize) -> usize {
        self.0.split_off_first().map_or(0, |&byte| byte as usize % count)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    pub fn pick_any<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        (!options.is_empty()).then(|| self.pick(options))
    }
}
