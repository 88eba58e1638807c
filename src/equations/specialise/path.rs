//! What is known on the way through a node, and why a step may have to wait until more is.

use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Variable;
use crate::algebra::region::{Region, Undecided};
use crate::base::budget::GaveUp;

/// Why a step cannot be taken on its path as it stands.
pub(super) enum Pause {
    Fork(Inequality),
    /// The path has to take in these facts, and remember the label.
    Learn {
        label: String,
        fresh: Vec<Variable>,
        facts: Vec<Inequality>,
    },
    /// No run takes this path.
    Impossible,
    /// More has to be generalised, and the specialisation starts over.
    Restart,
    Stop(GaveUp),
}

impl Pause {
    pub fn unable(reason: &str) -> Self {
        Self::Stop(GaveUp::Unable(reason.to_owned()))
    }

    pub fn too_large() -> Self {
        Self::unable("a data value is too large to measure")
    }
}

impl From<Undecided> for Pause {
    fn from(Undecided(inequality): Undecided) -> Self {
        Self::Fork(inequality)
    }
}

/// What is known at one place in a node.
#[derive(Clone, Default)]
pub(super) struct Path {
    pub region: Region,
    /// The labels of the facts that it has taken in.
    pub learnt: Vec<String>,
}

impl Path {
    /// The longer path on which the inequalities hold too; `None` if there is none.
    pub fn within(&self, inequalities: &[Inequality]) -> Option<Self> {
        Some(Self { region: self.region.and(inequalities)?, learnt: self.learnt.clone() })
    }

    /// Pauses until the path has taken in the facts with this label.
    pub fn know(
        &self,
        label: &str,
        fresh: Vec<Variable>,
        facts: Vec<Inequality>,
    ) -> Result<(), Pause> {
        if self.learnt.iter().any(|known| known == label) {
            return Ok(());
        }
        Err(Pause::Learn { label: label.to_owned(), fresh, facts })
    }
}
