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
    pub measures: Measures,
    /// Closures that grow without bound are data, and get no function type.
    pub closures_as_data: bool,
    /// An integer whose remainder is taken gets a predicate for each residue.
    pub residues: bool,
}

/// What predicates see of a recursive value. Solvers slow down with each measure that is of no use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measures {
    Sizes,
    /// Also the program's own folds, and the order of a list whose neighbours it compares.
    Folds,
    /// Also those that its tests, its sums and its constructors suggest.
    All,
}

/// The combinations that are worth trying, in order, with what each is called.
pub(crate) const PRECISIONS: [(&str, Precision); 8] = {
    let summaries = Precision {
        loops: false,
        contexts: false,
        ghosts: false,
        elements: false,
        measures: Measures::Sizes,
        closures_as_data: false,
        residues: false,
    };
    let sizes = Precision { loops: true, contexts: true, ..summaries };
    let elements = Precision { elements: true, ghosts: true, ..sizes };
    let measures = Precision { ghosts: true, measures: Measures::All, ..sizes };
    [
        ("sizes", sizes),
        ("remainders", Precision { residues: true, ..sizes }),
        ("folds", Precision { measures: Measures::Folds, ..sizes }),
        ("ghosts and elements", elements),
        ("measures", measures),
        ("summaries", summaries),
        ("closures as data", Precision { closures_as_data: true, ..measures }),
        ("elements and measures", Precision { elements: true, loops: false, ..measures }),
    ]
};
