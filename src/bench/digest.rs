//! Short fingerprints that tell whether something has changed. They are the same on every machine.

use std::hash::Hasher;

use twox_hash::XxHash64;

pub(super) fn digest(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hasher = XxHash64::with_seed(0);
    for part in parts {
        hasher.write(&(part.as_ref().len() as u64).to_le_bytes());
        hasher.write(part.as_ref());
    }
    format!("{:016x}", hasher.finish())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_that_moves_from_one_part_to_the_next_is_a_change() {
        assert_ne!(digest(["ab", "c"]), digest(["a", "bc"]));
    }
}
