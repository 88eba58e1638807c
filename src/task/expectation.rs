//! What a task says its answer is. Only benchmarks look at it.

use crate::base::diagnostic::Diagnostic;
use crate::base::number::{Bounds, Extended};
use crate::base::yaml::{Node, same_name};

pub(super) const KEYS: [&str; 3] = ["verdict", "value", "between"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Expectation {
    Holds,
    Fails,
    /// The value lies somewhere in this interval, which may be one point.
    Within(Bounds),
}

impl Expectation {
    pub(super) fn read(node: &Node) -> Result<Self, Diagnostic> {
        let fields = node.fields(&KEYS)?;
        match KEYS.map(|key| fields.get(key)) {
            [Some(verdict), None, None] => match verdict.one_of("verdict", &["holds", "fails"])? {
                0 => Ok(Self::Holds),
                _ => Ok(Self::Fails),
            },
            [None, Some(value), None] => Ok(Self::Within(Bounds::exactly(read_value(value)?))),
            [None, None, Some(between)] => read_interval(between).map(Self::Within),
            _ => Err(node.error("expected exactly one of `verdict`, `value` and `between`")),
        }
    }
}

fn read_interval(node: &Node) -> Result<Bounds, Diagnostic> {
    let [lower, upper] = node.list() else {
        let help = "write `[0.61, 0.62]`, with decimal points and one comma";
        return Err(node.error("expected a list of two numbers").help(help));
    };
    let bounds = Bounds { lower: read_value(lower)?, upper: read_value(upper)? };
    if bounds.lower > bounds.upper {
        Err(node.error("the smaller number comes first"))
    } else {
        Ok(bounds)
    }
}

fn read_value(node: &Node) -> Result<Extended, Diagnostic> {
    let text = node.text()?;
    if ["inf", ".inf", "infinity"].iter().any(|infinite| same_name(infinite, text)) {
        return Ok(Extended::Infinite);
    }
    node.number().map(Extended::Finite)
}

/// The word after `# kind:` in the comments at the top of a task file.
pub(crate) fn kind(task_file: &str) -> Option<&str> {
    let mut comments = task_file.lines().map_while(|line| line.trim().strip_prefix('#'));
    comments.find_map(|comment| comment.trim().strip_prefix("kind:")?.split_whitespace().next())
}
