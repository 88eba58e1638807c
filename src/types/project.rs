//! Where the files of a program are.

use std::path::{Path, PathBuf};

use crate::base::file::STANDARD_STREAM;
use crate::base::source::SourceId;

#[derive(Clone, Debug)]
pub(crate) struct Project {
    pub program: SourceId,
    /// A program that is no file has no modules beside it.
    pub path: Option<PathBuf>,
    /// The further folders in which modules are looked for, in order.
    pub include: Vec<PathBuf>,
    /// The file that is opened in all the others.
    pub stubs: Option<(SourceId, PathBuf)>,
}

impl Project {
    /// A program that was given as a text.
    pub fn single(program: SourceId) -> Self {
        Self { program, path: None, include: Vec::new(), stubs: None }
    }

    /// A program that was read from `path`.
    pub fn at(program: SourceId, path: &Path) -> Self {
        Self { path: (path != STANDARD_STREAM).then(|| path.to_owned()), ..Self::single(program) }
    }
}
