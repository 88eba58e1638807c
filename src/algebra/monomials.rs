//! Lists the monomials up to a degree, over factors that are known only by their positions.

use itertools::Itertools;

/// The products of up to `degree` of `count` factors, as sorted lists of positions and in order of
/// degree, so that the first is the empty one. `None` if there are more than `limit`.
pub(crate) fn monomials(count: usize, degree: usize, limit: usize) -> Option<Vec<Vec<usize>>> {
    let products = (1..=degree).flat_map(|size| (0..count).combinations_with_replacement(size));
    let all: Vec<_> = std::iter::once(Vec::new()).chain(products.take(limit)).collect();
    (all.len() <= limit).then_some(all)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn monomials_come_in_order_of_degree_up_to_the_limit() {
        let expected: [&[usize]; 6] = [&[], &[0], &[1], &[0, 0], &[0, 1], &[1, 1]];
        assert_eq!(monomials(2, 2, 6).unwrap(), expected);
        assert_eq!(monomials(2, 2, 5), None);
        assert_eq!(monomials(0, 3, usize::MAX).unwrap(), expected[..1]);
    }
}
