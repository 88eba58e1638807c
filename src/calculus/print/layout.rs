//! The shapes of OCaml's syntax: parentheses, operators, and where lines may break.

use pretty::RcDoc;

pub(crate) type Doc = RcDoc<'static>;

const WIDTH: usize = 100;

/// How tightly a form holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    /// `let`, `match` and `;`, which take all that follows.
    Open,
    If,
    Or,
    And,
    Comparison,
    Cons,
    Sum,
    Product,
    Application,
    Atom,
}

/// Some text, and how tightly it holds together.
pub(super) type Form = (Doc, Precedence);

/// A name, in parentheses if it is an operator.
pub(crate) fn identifier(name: &str) -> String {
    let is_word = name.starts_with(|letter: char| letter.is_alphabetic() || letter == '_');
    if is_word { name.to_owned() } else { format!("( {name} )") }
}

pub(crate) fn parenthesised(doc: Doc) -> Doc {
    RcDoc::text("(").append(doc.nest(1)).append(")")
}

/// On the same line if the enclosing group fits, and else indented on the next.
pub(crate) fn indented(doc: Doc) -> Doc {
    RcDoc::line().append(doc).nest(2)
}

pub(super) fn enclose(
    open: &'static str,
    parts: impl IntoIterator<Item = Doc>,
    separator: &'static str,
    close: &'static str,
) -> Doc {
    let parts = RcDoc::intersperse(parts, RcDoc::text(separator).append(RcDoc::line()));
    RcDoc::text(open).append(parts.nest(open.len() as isize)).append(close).group()
}

pub(crate) fn render(doc: Doc) -> String {
    format!("{}\n", doc.pretty(WIDTH))
}

/// `let head = value in`, without what follows.
pub(crate) fn binding(head: &str, value: Doc) -> Doc {
    let first = RcDoc::text(format!("let {head} =")).append(indented(value));
    first.append(RcDoc::line()).append("in").group()
}

pub(super) fn atom(text: String) -> Form {
    (RcDoc::text(text), Precedence::Atom)
}

pub(super) fn at_least((doc, level): Form, context: Precedence) -> Doc {
    if level < context { parenthesised(doc) } else { doc }
}

pub(super) fn tuple(parts: Vec<Form>) -> Form {
    let parts = parts.into_iter().map(|part| at_least(part, Precedence::Or));
    (enclose("(", parts, ",", ")"), Precedence::Atom)
}

pub(super) fn application(head: Doc, mut arguments: Vec<Form>) -> Form {
    if arguments.is_empty() {
        arguments.push(atom("()".into()));
    }
    let arguments = arguments.into_iter().map(|each| indented(at_least(each, Precedence::Atom)));
    (head.append(RcDoc::concat(arguments)).group(), Precedence::Application)
}

/// The left operand may be as loose as `level`, and the right one as `on_right`.
pub(super) fn infix(
    left: Form,
    symbol: &str,
    right: Form,
    level: Precedence,
    on_right: Precedence,
) -> Form {
    let left = at_least(left, level).append(format!(" {symbol}"));
    (left.append(RcDoc::line()).append(at_least(right, on_right)).group(), level)
}

pub(super) fn conditional(test: Form, yes: Form, no: Form) -> Form {
    let side = |(doc, level): Form, chains: bool| match level {
        Precedence::If if chains => RcDoc::space().append(doc),
        Precedence::Open | Precedence::If => {
            RcDoc::text(" begin").append(indented(doc)).append(RcDoc::line()).append("end")
        }
        _ => indented(doc).group(),
    };
    let doc = RcDoc::text("if ")
        .append(at_least(test, Precedence::Or))
        .append(" then")
        .append(side(yes, false))
        .append(RcDoc::line())
        .append("else")
        .append(side(no, true));
    (doc.group(), Precedence::If)
}
