//! The precisions at which a claim can be encoded.

/// The choices that trade precision for simpler clauses. Every combination is sound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    /// A tail-recursive function gets a loop invariant in place of a summary.
    pub loops: bool,
    /// A function gets its own predicates for each place from which it is called.
    pub contexts: bool,
    /// Every predicate also sees the free inputs, and the integers that the entry chooses.
    pub ghosts: bool,
    /// Lists and trees get a predicate on their elements.
    pub elements: bool,
    /// Beyond sizes, the measures that the program's own tests, sums and folds suggest.
    pub rich_measures: bool,
    /// Closures that grow without bound are data, and get no function type.
    pub closures_as_data: bool,
}

/// The combinations that are worth trying, in order, with what each is called.
pub(crate) const PRECISIONS: [(&str, Precision); 6] = {
    let summaries = Precision {
        loops: false,
        contexts: false,
        ghosts: false,
        elements: false,
        rich_measures: false,
        closures_as_data: false,
    };
    let sizes = Precision { loops: true, contexts: true, ..summaries };
    let elements = Precision { elements: true, ghosts: true, ..sizes };
    let measures = Precision { ghosts: true, rich_measures: true, ..sizes };
    [
        ("sizes", sizes),
        ("ghosts and elements", elements),
        ("measures", measures),
        ("summaries", summaries),
        ("closures as data", Precision { closures_as_data: true, ..measures }),
        ("elements and measures", Precision { elements: true, loops: false, ..measures }),
    ]
};
