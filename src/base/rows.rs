//! A list of lists in two allocations.

#[derive(Clone, Debug)]
pub(crate) struct Rows<T> {
    /// A leading 0, and then where each row ends in `items`.
    ends: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { ends: vec![0], items: Vec::new() }
    }
}

impl<T> Rows<T> {
    /// Sorts items into `count` rows, keeping their order. The items are gone through twice.
    pub fn grouped<I: Iterator<Item = (u32, T)>>(count: usize, items: impl Fn() -> I) -> Self
    where
        T: Clone + Default,
    {
        let mut ends = vec![0_u32; count + 1];
        items().for_each(|(row, _)| ends[row as usize + 1] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut sorted = vec![T::default(); total as usize];
        items().for_each(|(row, item)| {
            let end = &mut ends[row as usize + 1];
            sorted[*end as usize] = item;
            *end += 1;
        });
        Self { ends, items: sorted }
    }

    /// Adds an item to the row that the next `end_row` ends.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.ends.push(self.items.len() as u32);
    }

    #[inline]
    pub fn row(&self, index: u32) -> &[T] {
        &self.items[self.ends[index as usize] as usize..self.ends[index as usize + 1] as usize]
    }

    pub fn len(&self) -> usize {
        self.ends.len() - 1
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator {
        self.ends.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    pub fn map<U>(&self, change: impl FnMut(&T) -> U) -> Rows<U> {
        Rows { ends: self.ends.clone(), items: self.items.iter().map(change).collect() }
    }
}
