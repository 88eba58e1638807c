//! Splits a text into tokens, and drops its comments, attributes and line directives.

use logos::{Lexer, Logos};

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{SourceId, Span};

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(skip r"[ \t\r\n\x0c]+")]
#[logos(subpattern symbol = r"[!$%&*+\-./:<=>?@^|~]")]
#[logos(subpattern index = r"[!$%&*+\-/:=>?@^|]")]
pub(super) enum Token {
    #[regex(r"[a-z_][A-Za-z0-9_']*", priority = 1)] Lowercase,
    #[regex(r"[A-Z][A-Za-z0-9_']*")] Uppercase,
    // Letters are taken in, so that `12L` is refused as a whole.
    #[regex(r"[0-9][0-9A-Za-z_]*(\.[0-9A-Za-z_]*)?", signed_exponent)] Number,
    #[token("\"")] #[regex(r"\{[a-z_]*\|")] String,
    #[regex(r"'([^\\']|\\[^\n][0-9a-fA-F]{0,3})'")] Character,

    #[token("and")] And,
    #[token("as")] As,
    #[token("assert")] Assert,
    #[token("begin")] Begin,
    #[token("constraint")] Constraint,
    #[token("do")] Do,
    #[token("done")] Done,
    #[token("downto")] Downto,
    #[token("else")] Else,
    #[token("end")] End,
    #[token("exception")] Exception,
    #[token("external")] External,
    #[token("false")] False,
    #[token("for")] For,
    #[token("fun")] Fun,
    #[token("function")] Function,
    #[token("functor")] Functor,
    #[token("if")] If,
    #[token("in")] In,
    #[token("include")] Include,
    #[token("lazy")] Lazy,
    #[token("let")] Let,
    #[token("match")] Match,
    #[token("module")] Module,
    #[token("mutable")] Mutable,
    #[token("nonrec")] Nonrec,
    #[token("of")] Of,
    #[token("open")] Open,
    #[token("private")] Private,
    #[token("rec")] Rec,
    #[token("sig")] Sig,
    #[token("struct")] Struct,
    #[token("then")] Then,
    #[token("to")] To,
    #[token("true")] True,
    #[token("try")] Try,
    #[token("type")] Type,
    #[token("val")] Val,
    #[token("when")] When,
    #[token("while")] While,
    #[token("with")] With,

    #[token("(")] LeftParen,
    #[token(")")] RightParen,
    #[token("[")] LeftBracket,
    #[token("]")] RightBracket,
    #[token("{")] LeftBrace,
    #[token("}")] RightBrace,
    #[token("[|")] LeftArray,
    #[token("|]")] RightArray,
    #[token("[<")] #[token("[>")] LeftRow,
    #[token("->")] Arrow,
    #[token("<-")] Assign,
    #[token("`")] Backquote,
    #[token(":>")] Coerce,
    #[token("..")] DoubleDot,
    #[token("#")] Hash,
    #[token("?")] Question,
    #[token("|")] Bar,
    #[token(":")] Colon,
    #[token(",")] Comma,
    #[token(".")] Dot,
    #[token("=")] Equal,
    #[token("'")] Quote,
    #[token(";")] Semicolon,
    #[token(";;")] DoubleSemicolon,
    #[token("*")] Star,
    #[token("~")] Tilde,
    #[token("_")] Underscore,

    #[regex(r"!((?&symbol)|#)*|[~?]((?&symbol)|#)+", priority = 1)] Prefix,
    #[regex(r"[=<>|&$@^+\-*/%](?&symbol)*", priority = 1)]
    #[regex("!=|::|:=|mod|land|lor|lxor|lsl|lsr|asr|or", priority = 3)] Infix,
    #[regex(r"#((?&symbol)|#)+")] HashOperator,
    #[regex(r"\.(?&index)(?&symbol)*")] IndexOperator,
    #[regex(r"let[$&*+\-/<=>@^|](?&index)*")] LetOperator,
    #[regex(r"and[$&*+\-/<=>@^|](?&index)*")] AndOperator,

    #[token("object")] Object,
    /// Another keyword that only objects and classes have.
    #[regex("class|inherit|initializer|method|new|virtual")] ClassKeyword,
    #[regex(r"\[%%?")] Extension,
    /// `{%name|…|}`
    QuotedExtension,

    #[token("(*")] Comment,
    #[regex(r"\[@{1,3}")] Attribute,
    /// A character that starts no token.
    Stray,
    /// Where the tokens stop, since a string, a comment or an attribute never ends.
    Unclosed,
    EndOfFile,
}

impl Token {
    /// The token that ends what this one opens.
    pub fn closing(self) -> Option<Self> {
        use Token::*;
        Some(match self {
            LeftParen => RightParen,
            LeftBracket | LeftRow | Extension => RightBracket,
            LeftArray => RightArray,
            LeftBrace => RightBrace,
            Begin | Struct | Sig | Object => End,
            Do => Done,
            Let | LetOperator => In,
            _ => return None,
        })
    }
}

#[derive(Default)]
pub(super) struct Tokens {
    /// The last is [`Token::EndOfFile`].
    pub list: Vec<(Token, Span)>,
    /// The positions of the tokens that follow an attribute, in order.
    pub after_attribute: Vec<usize>,
    /// The error that [`Token::Unclosed`] stands for.
    pub unclosed: Option<Diagnostic>,
}

/// Takes in the `-9` of `1e-9`, but not that of `0xe-9`.
fn signed_exponent(lexer: &mut Lexer<Token>) {
    let number = lexer.slice();
    let hexadecimal = number.starts_with("0x") || number.starts_with("0X");
    let markers = if hexadecimal { ['p', 'P'] } else { ['e', 'E'] };
    if number.ends_with(markers)
        && let Some(rest) = lexer.remainder().strip_prefix(['+', '-'])
    {
        lexer.bump(1 + rest.bytes().take_while(|&b| b.is_ascii_digit() || b == b'_').count());
    }
}

/// The tokens of the part of `text` at `span`.
pub(super) fn tokenise(text: &str, span: Span) -> Tokens {
    let mut lexer = Token::lexer(&text[..span.end as usize]);
    lexer.bump(span.start as usize);
    if lexer.remainder().starts_with("#!") {
        skip_line(&mut lexer);
    }
    let mut tokens = Tokens::default();
    if let Err(error) = tokens.read(&mut lexer, span.source) {
        tokens.stop(error, text);
    }
    let end = tokens.list.last().map_or(span.start, |(_, last)| last.end);
    tokens.list.push((Token::EndOfFile, Span { start: end, end, ..span }));
    tokens
}

impl Tokens {
    fn read(&mut self, lexer: &mut Lexer<Token>, source: SourceId) -> Result<(), Diagnostic> {
        while let Some((token, span)) = next_token(lexer, source)? {
            match token {
                Token::Comment => {}
                Token::Hash if at_line_directive(lexer) => skip_line(lexer),
                Token::Attribute => {
                    skip_attribute(lexer, span)?;
                    self.after_attribute.push(self.list.len());
                }
                _ => self.list.push((token, span)),
            }
        }
        Ok(())
    }

    /// A missing quote turns the text after it inside out, so none of that is kept.
    fn stop(&mut self, mut error: Diagnostic, text: &str) {
        let opening = error.labels[0].0;
        let is_suspect = |(_, span): &(Token, Span)| {
            text[span.range()].starts_with('"') && text[span.range()].contains('\n')
        };
        if &text[opening.range()] == "\""
            && let Some(first) = self.list.iter().position(is_suspect)
        {
            let span = self.list[first].1;
            let quote = Span { end: span.start + 1, ..span };
            error = error.at(quote, "this one goes on past its line, and may lack a quote");
            self.list.truncate(first);
        }
        self.list.push((Token::Unclosed, opening));
        self.unclosed = Some(error);
    }
}

/// Whether the `#` that was just read starts a line such as `# 12 "lexer.mll"`.
fn at_line_directive(lexer: &Lexer<Token>) -> bool {
    let before = &lexer.source()[..lexer.span().start];
    let rest = lexer.remainder().trim_start_matches([' ', '\t']);
    (before.is_empty() || before.ends_with('\n')) && rest.starts_with(|c: char| c.is_ascii_digit())
}

fn skip_line(lexer: &mut Lexer<Token>) {
    lexer.bump(count_while(lexer.remainder().as_bytes(), |byte| byte != b'\n'));
}

fn next_token(
    lexer: &mut Lexer<Token>,
    source: SourceId,
) -> Result<Option<(Token, Span)>, Diagnostic> {
    let Some(token) = lexer.next() else { return Ok(None) };
    let opening = Span::new(source, lexer.span());
    let rest = &lexer.source().as_bytes()[opening.start as usize..];
    let token = match token {
        Ok(Token::LeftBrace) if quoted_opening(rest).is_some() => Token::QuotedExtension,
        other => other.unwrap_or(Token::Stray),
    };
    let length = match token {
        Token::String | Token::QuotedExtension => {
            string_length(rest).ok_or_else(|| never_closed("string", opening))?
        }
        Token::Comment => comment_length(rest).ok_or_else(|| {
            never_closed("comment", opening).help(if rest.starts_with(b"(*)") {
                "write the multiplication operator with spaces: `( * )`"
            } else {
                "comments nest, and a `\"` inside one opens a string"
            })
        })?,
        _ => return Ok(Some((token, opening))),
    };
    lexer.bump(length - opening.range().len());
    Ok(Some((token, Span::new(source, lexer.span()))))
}

fn skip_attribute(lexer: &mut Lexer<Token>, opening: Span) -> Result<(), Diagnostic> {
    let mut depth = 1_usize;
    while depth > 0 {
        next_token(lexer, opening.source)?.ok_or_else(|| never_closed("attribute", opening))?;
        match lexer.slice() {
            "]" | "|]" => depth -= 1,
            text if text.starts_with('[') => depth += 1,
            _ => {}
        }
    }
    Ok(())
}

fn count_while(text: &[u8], test: impl Fn(u8) -> bool) -> usize {
    text.iter().take_while(|&&byte| test(byte)).count()
}

fn is_name_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'')
}

/// The `id` of the `{id|` or `{%extension id|` that `text` starts with, and the length of all that.
fn quoted_opening(text: &[u8]) -> Option<(&[u8], usize)> {
    let mut rest = text.strip_prefix(b"{")?;
    if let Some(extension) = rest.strip_prefix(b"%%").or_else(|| rest.strip_prefix(b"%")) {
        let name = count_while(extension, |byte| is_name_letter(byte) || byte == b'.');
        if name == 0 {
            return None;
        }
        let blanks = count_while(&extension[name..], |byte| matches!(byte, b' ' | b'\t'));
        rest = &extension[name + blanks..];
    }
    let (id, rest) =
        rest.split_at(count_while(rest, |byte| byte.is_ascii_lowercase() || byte == b'_'));
    Some((id, text.len() - rest.strip_prefix(b"|")?.len()))
}

/// The length of the `"…"` or `{id|…|id}` that `text` starts with, if it ends.
fn string_length(text: &[u8]) -> Option<usize> {
    if let Some((id, opening)) = quoted_opening(text) {
        let closing = [b"|", id, b"}"].concat();
        let mut windows = text[opening..].windows(closing.len());
        let inside = windows.position(|window| window[0] == b'|' && window == closing)?;
        return Some(opening + inside + closing.len());
    }
    let mut length = 1;
    loop {
        match text.get(length)? {
            b'"' => return Some(length + 1),
            b'\\' => length += 2,
            _ => length += 1,
        }
    }
}

/// The length of the comment that `text` starts with, if it ends.
fn comment_length(text: &[u8]) -> Option<usize> {
    let (mut length, mut depth) = (2, 1_usize);
    while depth > 0 {
        let rest = &text[length..];
        length += match rest {
            [] => return None,
            [b'(', b'*', ..] => {
                depth += 1;
                2
            }
            [b'*', b')', ..] => {
                depth -= 1;
                2
            }
            // Characters and names are skipped whole: `'"'` opens no string, but `x'"'` does.
            [b'\'', b'\'', ..] => 2,
            [b'\'', b'\\', b'\\' | b'"' | b'\'' | b'n' | b't' | b'b' | b'r' | b' ', b'\'', ..] => 4,
            [b'\'', inside, b'\'', ..] if *inside != b'\\' => 3,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => count_while(rest, is_name_letter),
            [b'"', ..] => string_length(rest)?,
            [b'{', ..] if quoted_opening(rest).is_some() => string_length(rest)?,
            _ => 1,
        };
    }
    Some(length)
}

fn never_closed(what: &str, opening: Span) -> Diagnostic {
    Diagnostic::new(format!("this {what} is never closed")).at(opening, "it starts here")
}

pub(super) fn stray_character(text: &str, span: Span) -> Diagnostic {
    let start = span.start as usize;
    let character = text[start..].chars().next().unwrap_or_default();
    let span = Span::new(span.source, start..start + character.len_utf8());
    let error = Diagnostic::new(format!("the character {character:?} cannot stand here"))
        .at(span, "allowed only in strings and comments");
    match character {
        '“' | '”' => error.help("write strings between plain quotes: \"…\""),
        '‘' | '’' => error.help("write characters between plain quotes: 'a'"),
        '−' | '–' => error.help("write a plain minus sign: `-`"),
        _ if character.is_whitespace() => error.help("replace it with a plain space"),
        _ => error,
    }
}
