//! A hash index over keys that its owner stores: eight bytes for each slot, whatever the key.
//!
//! A `hashbrown` table would read and hash every key again each time that it grows.

/// Maps hashes to ids. The owner of the keys says which candidate is the right one.
pub(crate) struct IdTable {
    /// The top half of the hash above the id plus one; 0 is a free slot.
    slots: Vec<u64>,
    /// A slot's home is its hash shifted by this much, so growing needs no key.
    shift: u32,
    len: usize,
}

/// The part of a slot that holds the hash.
const TAG: u64 = !(u32::MAX as u64);

impl Default for IdTable {
    fn default() -> Self {
        Self { slots: vec![0; 4], shift: 64 - 2, len: 0 }
    }
}

impl IdTable {
    #[inline]
    pub fn find(&self, hash: u64, is_key: impl FnMut(u32) -> bool) -> Option<u32> {
        self.probe(hash, is_key).ok()
    }

    /// The id of the key, or `None` after recording it as `fresh`.
    #[inline]
    pub fn find_or_add(
        &mut self,
        hash: u64,
        fresh: u32,
        is_key: impl FnMut(u32) -> bool,
    ) -> Option<u32> {
        let free = match self.probe(hash, is_key) {
            Ok(id) => return Some(id),
            Err(free) => free,
        };
        self.slots[free] = hash & TAG | u64::from(fresh + 1);
        self.len += 1;
        if self.len * 8 > self.slots.len() * 5 {
            self.grow();
        }
        None
    }

    /// What the table takes at its peak, which is while it grows next.
    pub fn bytes(&self) -> usize {
        self.slots.len() * 8 + self.len * 16
    }

    /// The id of the key, or else the free slot where it belongs.
    #[inline]
    fn probe(&self, hash: u64, mut is_key: impl FnMut(u32) -> bool) -> Result<u32, usize> {
        let mask = self.slots.len() - 1;
        let mut index = ((hash & TAG) >> self.shift) as usize;
        loop {
            let slot = self.slots[index];
            if slot == 0 {
                return Err(index);
            }
            if (slot ^ hash) & TAG == 0 && is_key(slot as u32 - 1) {
                return Ok(slot as u32 - 1);
            }
            index = (index + 1) & mask;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let mut slots = vec![0; self.slots.len() * 2];
        let mask = slots.len() - 1;
        self.shift -= 1;
        for &slot in self.slots.iter().filter(|&&slot| slot != 0) {
            let mut index = ((slot & TAG) >> self.shift) as usize;
            while slots[index] != 0 {
                index = (index + 1) & mask;
            }
            slots[index] = slot;
        }
        self.slots = slots;
    }
}

/// Adds one word to a hash. Its high bits, which the table uses, depend on all bits of the word.
#[inline]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_every_key_after_growing_even_when_hashes_collide() {
        let mut table = IdTable::default();
        let hash = |key: u32| mix(0, u64::from(key / 2));
        for key in 0..5000 {
            assert_eq!(table.find_or_add(hash(key), key, |id| id == key), None);
        }
        assert!((0..5000).all(|key| table.find(hash(key), |id| id == key) == Some(key)));
        assert_eq!(table.find(hash(5000), |id| id == 5000), None);
    }
}
