//! The strongly connected components of a graph of millions of vertices.
//!
//! `petgraph` does not serve here: its Tarjan recurses once for each vertex of a path, and its
//! Kosaraju needs every edge stored in both directions.

use super::rows::Rows;

/// The components that the roots reach, each after all that it reaches.
///
/// This is the path-based algorithm, with a stack of its own so that depth costs no native stack.
pub(crate) fn components<I: Iterator<Item = u32>>(
    count: usize,
    roots: impl IntoIterator<Item = u32>,
    successors: impl Fn(u32) -> I,
) -> Rows<u32> {
    const UNSEEN: u32 = 0;
    const FINISHED: u32 = u32::MAX;
    let mut found = Rows::default();
    // For a vertex in `open`, the length of `open` just after it was pushed.
    let mut height = vec![UNSEEN; count];
    // The vertices whose component is not finished, and the heights at which components may begin.
    let (mut open, mut boundaries) = (Vec::new(), Vec::new());
    let mut path: Vec<(u32, I)> = Vec::new();
    for root in roots {
        let mut entering = (height[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                open.push(vertex);
                height[vertex as usize] = open.len() as u32;
                boundaries.push(open.len() as u32);
                path.push((vertex, successors(vertex)));
            }
            let Some((vertex, remaining)) = path.last_mut() else { break };
            entering = remaining.find(|&next| {
                let reached = height[next as usize];
                while reached != UNSEEN && boundaries.last().is_some_and(|&last| last > reached) {
                    boundaries.pop();
                }
                reached == UNSEEN
            });
            if entering.is_some() {
                continue;
            }
            let own = height[*vertex as usize];
            path.pop();
            if boundaries.pop_if(|last| *last == own).is_some() {
                for member in open.drain(own as usize - 1..).rev() {
                    height[member as usize] = FINISHED;
                    found.push(member);
                }
                found.end_row();
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_what_they_reach_and_leave_out_the_rest() {
        let edges = [(0, 1), (1, 2), (2, 1), (2, 3), (1, 4), (4, 0), (3, 3), (5, 0)];
        let rows = Rows::grouped(6, || edges.iter().copied());
        let found = components(6, [0], |vertex| rows.row(vertex).iter().copied());
        assert_eq!(found.iter().collect::<Vec<_>>(), [&[3][..], &[4, 2, 1, 0]]);
    }

    #[test]
    fn a_long_path_needs_no_native_stack() {
        let found = components(1_000_000, [999_999], |vertex| vertex.checked_sub(1).into_iter());
        assert_eq!(found.len(), 1_000_000);
    }
}
