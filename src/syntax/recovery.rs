//! Goes on after an error: finds where the next item starts, and what the broken one may define.
//!
//! Brackets say where an item ends. Where they do not match, indentation does.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use super::tree::{Hole, Name};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::ERRORS;
use crate::base::source::Span;

/// From the position of a token to that of the one that closes it, as `in` closes a local `let`.
pub(super) struct Partners(FxHashMap<usize, usize>);

impl Partners {
    fn new(tokens: &[(Token, Span)]) -> Self {
        let mut partners = FxHashMap::default();
        let mut open: Vec<(usize, Token)> = Vec::new();
        let mut awaited = FxHashMap::<Token, usize>::default();
        for (position, &(token, _)) in tokens.iter().enumerate() {
            if let Some(closing) = token.closing() {
                open.push((position, closing));
                *awaited.entry(closing).or_default() += 1;
            } else if awaited.get(&token).is_some_and(|&count| count > 0) {
                while let Some((opening, closing)) = open.pop() {
                    *awaited.entry(closing).or_default() -= 1;
                    if closing == token {
                        partners.insert(opening, position);
                        break;
                    }
                }
            }
        }
        Self(partners)
    }
}

impl Parser<'_> {
    /// Keeps one error for each place, and one more than are shown.
    pub fn report(&mut self, error: Diagnostic) {
        let place = |error: &Diagnostic| error.labels.first().map(|(span, _)| *span);
        if self.errors.len() <= ERRORS && self.errors.iter().all(|old| place(old) != place(&error))
        {
            self.errors.push(error);
        }
    }

    pub fn partner(&self, position: usize) -> Option<usize> {
        self.partners.get_or_init(|| Partners::new(&self.tokens.list)).0.get(&position).copied()
    }

    /// Reads items up to `closing` or the end of the text. `rule` is told whether the item is the
    /// first or follows `;;`.
    pub fn items<T>(
        &mut self,
        closing: Token,
        rule: fn(&mut Self, bool) -> Parsed<T>,
        hole: fn(Hole) -> T,
    ) -> Vec<T> {
        let mut items = Vec::new();
        let mut previous = None;
        loop {
            while self.eat(Token::DoubleSemicolon) {
                previous = None;
            }
            if self.at(closing) || self.at(Token::EndOfFile) {
                return items;
            }
            let mut start = self.position;
            match self.nested(|parser| rule(parser, previous.is_none())) {
                Ok(item) => items.push(item),
                Err(error) => {
                    self.report(error);
                    let least = self.position.max(start + 1);
                    // What starts no item is the rest of the last one, which was thus misread.
                    if let Some(previous) = previous.filter(|_| !self.starts_item(start)) {
                        items.pop();
                        start = previous;
                    }
                    items.push(hole(self.skip_item(start, least, closing)));
                }
            }
            previous = Some(start);
        }
    }

    /// Moves past the item at `start`, at least as far as `least`.
    fn skip_item(&mut self, start: usize, least: usize, closing: Token) -> Hole {
        let last = self.tokens.list.len() - 1;
        if least >= last || self.errors.len() > ERRORS {
            self.position = last;
            return Hole { defines_anything: true, ..Hole::default() };
        }
        self.position = self.end_of_item(start, least, closing);
        self.defined_in(start..self.position)
    }

    fn end_of_item(&self, start: usize, least: usize, closing: Token) -> usize {
        let margin = self.column(start);
        let (mut position, mut enclosed_until) = (start, start);
        loop {
            let token = self.token_at(position);
            if position >= least {
                let is_free = position > enclosed_until;
                let indentation = self.starts_line(position).then(|| self.column(position));
                let is_end = match token {
                    Token::EndOfFile | Token::DoubleSemicolon => true,
                    _ if token == closing => is_free || indentation.is_some_and(|at| at < margin),
                    _ if !self.starts_item(position) => false,
                    _ => indentation.map_or(is_free, |at| at <= margin),
                };
                if is_end {
                    return position;
                }
            }
            match (token, self.partner(position)) {
                (Token::Struct | Token::Sig | Token::Object, Some(end)) => position = end,
                (_, Some(end)) => enclosed_until = enclosed_until.max(end),
                (_, None) => {}
            }
            position += 1;
        }
    }

    fn starts_item(&self, position: usize) -> bool {
        use Token::*;
        let before = position.checked_sub(1).map(|before| self.token_at(before));
        let is_inner = matches!(before, Some(Let | With | And | Module | ClassKeyword))
            || matches!(before, Some(LeftParen | Colon | Bar | Function));
        match self.token_at(position) {
            Let => self.partner(position).is_none(),
            Type | Module | Exception | Open | Val => !is_inner || self.is_at_left_edge(position),
            Include | External => true,
            Hash => self.is_at_left_edge(position),
            _ => matches!(self.text_at(position), "class" | "[%%"),
        }
    }

    fn is_at_left_edge(&self, position: usize) -> bool {
        self.source[..self.tokens.list[position].1.start as usize].ends_with('\n')
    }

    fn starts_line(&self, position: usize) -> bool {
        let (before, span) = (self.tokens.list[position - 1].1, self.tokens.list[position].1);
        self.source[before.end as usize..span.start as usize].contains('\n')
    }

    fn column(&self, position: usize) -> usize {
        let before = &self.source[..self.tokens.list[position].1.start as usize];
        before.bytes().rev().take_while(|&byte| byte != b'\n').count()
    }

    /// More names than the item defines do no harm: they only hide errors until it is mended.
    fn defined_in(&self, range: Range<usize>) -> Hole {
        use Token::*;
        let mut hole = Hole::default();
        let mut keyword = self.token_at(range.start);
        let mut position = range.start;
        while position < range.end {
            let (token, span) = self.tokens.list[position];
            let name = || Name::new(self.text_at(position), span);
            let is_first = position == range.start || self.starts_item(position);
            if is_first {
                keyword = token;
                hole.defines_anything |= matches!(token, Open | Include | Hash | Extension);
            }
            hole.defines_anything |= token == Unclosed;
            match (token, keyword) {
                (Let, _) | (And, Let) | (Val | External, _) if is_first || token == And => {
                    hole.values.extend(self.bound_after(position, range.end));
                }
                (Let | LetOperator | Struct | Sig | Object, _) => {
                    position = self.partner(position).unwrap_or(position);
                }
                (Lowercase | Uppercase, Type | Exception | Module | ClassKeyword)
                    if self.is_declared(position) =>
                {
                    hole.others.push(name());
                }
                _ => {}
            }
            position += 1;
        }
        hole
    }

    /// Whether the name here, in a definition of types or modules, stands where new names do.
    fn is_declared(&self, position: usize) -> bool {
        use Token::*;
        let (before, after) = (self.token_at(position - 1), self.token_at(position + 1));
        let is_constructor = self.token_at(position) == Uppercase
            && (matches!(before, Equal | Bar | Private) || self.text_at(position - 1) == "+=");
        before != Dot
            && after != Dot
            && (is_constructor
                || matches!(after, Equal | Colon)
                || matches!(before, Type | Nonrec | And | Exception | Module | Rec | ClassKeyword))
    }

    /// The name of the function after this keyword, or else all names of the pattern there.
    fn bound_after(&self, keyword: usize, end: usize) -> Vec<Name> {
        use Token::*;
        let mut first = keyword + 1;
        if self.text_at(first) == "%" {
            first += 2;
        }
        first += usize::from(self.token_at(first) == Rec);
        if first >= end {
            return Vec::new();
        }
        let name =
            |position: usize| Name::new(self.text_at(position), self.tokens.list[position].1);
        match (self.token_at(first), self.token_at(first + 1)) {
            (Lowercase, next) if !matches!(next, Comma | As | Infix) => vec![name(first)],
            (
                LeftParen,
                Infix | Prefix | Equal | Star | HashOperator | LetOperator | AndOperator,
            ) => {
                vec![name(first + 1)]
            }
            (opening, _) => {
                // The `=` of a field does not end the pattern.
                let closed = self.partner(first).filter(|_| opening != Let).unwrap_or(first);
                let is_inside = |&position: &usize| match self.token_at(position) {
                    And | Let | Val | External => false,
                    token => position < closed || token != Equal,
                };
                let pattern = (first..end).take_while(is_inside);
                pattern.filter(|&position| self.token_at(position) == Lowercase).map(name).collect()
            }
        }
    }
}
