//! The two sides from which a value is bounded or claimed.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    AtMost,
    AtLeast,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::AtLeast, Self::AtMost];

    pub fn opposite(self) -> Self {
        if self == Self::AtMost { Self::AtLeast } else { Self::AtMost }
    }

    /// What stands between the value and its bound.
    pub fn sign(self) -> &'static str {
        if self == Self::AtMost { "<=" } else { ">=" }
    }
}

/// One value for each side.
#[derive(Clone, Debug, Default)]
pub(crate) struct BySide<T> {
    pub at_most: T,
    pub at_least: T,
}

impl<T> Index<Side> for BySide<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        if side == Side::AtMost { &self.at_most } else { &self.at_least }
    }
}

impl<T> IndexMut<Side> for BySide<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        if side == Side::AtMost { &mut self.at_most } else { &mut self.at_least }
    }
}
