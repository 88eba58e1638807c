//! Prints the CPS term in OCaml's syntax, with the operations of the query's answer type.

use std::fmt;

use pretty::RcDoc;

use super::Cps;
use super::term::{Answer, Continuation};
use crate::base::objective::{Objective, Payoff, Random, Target};
use crate::calculus::print::{
    Code, Doc, Precedence, Printer, binding, identifier, indented, parenthesised, render,
};
use crate::calculus::term::{Expr, FunctionId, VariableId};

/// How one query's answers are written.
struct Notation {
    /// Says what the answer type and its operations are.
    legend: &'static str,
    bottom: &'static str,
    accept: &'static str,
}

impl Notation {
    fn of(objective: Objective) -> Self {
        let (legend, bottom, accept) = match (objective.random, objective.payoff) {
            (Random::Average, Payoff::One) => (
                "An answer is a probability p.\n   \
                 mix q a b = q * a + (1 - q) * b, and mean averages over a range.",
                "0.",
                "1.",
            ),
            (Random::Average, Payoff::Reward) => (
                "An answer is a pair (p, r) of a probability and a partial expected reward.\n   \
                 mix q a b = q * a + (1 - q) * b, and mean averages over a range, in each part;\n   \
                 earn n (p, r) = (p, n * p + r).",
                "(0., 0.)",
                "(1., 0.)",
            ),
            (Random::Best, Payoff::One) => (
                "An answer is a bool: whether some run counts.\n   \
                 either a b = a || b, and best takes the disjunction over a range or over all ints.",
                "false",
                "true",
            ),
            (Random::Best, Payoff::Reward) => (
                "An answer is None, or Some of the best reward.\n   \
                 either a b = max a b, and best takes the supremum over a range or over all ints;\n   \
                 earn n = Option.map ((+.) n).",
                "None",
                "(Some 0.)",
            ),
        };
        Self { legend, bottom, accept }
    }
}

impl fmt::Display for Cps<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (program, printer) = (&self.product.program, self.product.printer());
        let notation = Notation::of(self.product.objective);
        let recursion = match self.product.objective.target {
            Target::Parity => {
                "mark n a = a. An endless run counts if the least n that recurs is even,\n  "
                    .to_owned()
            }
            _ => format!("Recursion is the least fixed point above {},", notation.bottom),
        };
        let header =
            format!("(* {}\n   {recursion} and pure functions take no k. *)\n", notation.legend);
        let mut parts = vec![header];
        parts.extend(printer.items(|keyword, function| match self.definitions[function].pure {
            true => printer.definition(keyword, &program.functions[function]),
            false => self.definition(keyword, function, &printer, &notation),
        }));
        out.write_str(&parts.join("\n"))
    }
}

impl Cps<'_> {
    fn definition(
        &self,
        keyword: &str,
        id: FunctionId,
        printer: &Printer<'_>,
        notation: &Notation,
    ) -> String {
        let (function, definition) = (&self.product.program.functions[id], &self.definitions[id]);
        let mut continuations = vec![name(Continuation::Return)];
        definition.body.walk(&mut |answer| {
            if let Answer::LetContinuation { name: local, .. } = answer {
                continuations.push(name(Continuation::Local(*local)));
            }
        });
        let reserved: Vec<&str> = continuations.iter().map(String::as_str).collect();
        let code = printer.code(function, &definition.variables, &reserved);
        let continuation = if id == self.product.program.start { "" } else { " k" };
        let head = format!(
            "{keyword} {} {}{continuation} =",
            identifier(&function.name),
            code.parameters()
        );
        let writer = Writer { code, notation, averages: self.product.objective.averages() };
        render(RcDoc::text(head).append(indented(writer.answer(&definition.body))).group())
    }
}

fn name(continuation: Continuation) -> String {
    match continuation {
        Continuation::Return => "k".to_owned(),
        Continuation::Local(number) => format!("k{}", number + 1),
    }
}

struct Writer<'a> {
    code: Code<'a>,
    notation: &'a Notation,
    averages: bool,
}

impl Writer<'_> {
    fn answer(&self, answer: &Answer) -> Doc {
        let atom = |expr: &Expr| self.code.expr(expr, Precedence::Atom);
        match answer {
            Answer::Bottom => RcDoc::text(self.notation.bottom),
            Answer::Accept => RcDoc::text(self.notation.accept),
            Answer::Continue(target, value) => apply(&name(*target), [atom(value)]),
            Answer::Call(callee, arguments, target) => {
                self.code.call(*callee, arguments).append(format!(" {}", name(*target)))
            }
            Answer::LetContinuation { name: local, binder, body, rest } => {
                let head =
                    format!("{} {}", name(Continuation::Local(*local)), self.code.binder(binder));
                self.binding(head, self.answer(body), rest)
            }
            Answer::Let(binder, value, rest) => self.binding(
                self.code.binder(binder),
                self.code.expr(value, Precedence::Open),
                rest,
            ),
            Answer::LetCall(binder, callee, arguments, rest) => {
                self.binding(self.code.binder(binder), self.code.call(*callee, arguments), rest)
            }
            Answer::If(test, then, otherwise) => {
                self.conditional(self.code.expr(test, Precedence::Or), then, otherwise)
            }
            Answer::Match(subject, arms, default) => {
                self.code.cases(subject, arms, default.as_deref(), |body| self.closed(body))
            }
            Answer::Flip(chance, heads, tails) if self.averages => {
                apply("mix", [atom(chance), self.operand(heads), self.operand(tails)])
            }
            Answer::Flip(chance, heads, tails) => self.possible_sides(chance, heads, tails),
            Answer::Choose(first, second) => {
                apply("either", [self.operand(first), self.operand(second)])
            }
            Answer::Uniform(variable, low, high, rest) => {
                let operation = if self.averages { "mean" } else { "best" };
                apply(operation, [atom(low), atom(high), self.function(*variable, rest)])
            }
            Answer::ChooseInt(variable, low, high, rest) => {
                apply("best", [atom(low), atom(high), self.function(*variable, rest)])
            }
            Answer::Mark(priority, rest) => apply("mark", [atom(priority), self.operand(rest)]),
            Answer::AnyInt(variable, rest) => apply("best", [self.function(*variable, rest)]),
            Answer::Earn(amount, rest) => apply("earn", [atom(amount), self.operand(rest)]),
        }
    }

    /// The better of those sides of a coin that can come up.
    fn possible_sides(&self, chance: &Expr, heads: &Answer, tails: &Answer) -> Doc {
        let has_both_sides = matches!(chance, Expr::Real(it) if !it.is_int());
        let possible = |test: &'static str, side: &Answer| {
            if has_both_sides {
                return self.operand(side);
            }
            let test = self.code.expr(chance, Precedence::Sum).append(test);
            parenthesised(self.conditional(test, side, &Answer::Bottom))
        };
        apply("either", [possible(" > 0.", heads), possible(" < 1.", tails)])
    }

    fn binding(&self, head: String, value: Doc, rest: &Answer) -> Doc {
        binding(&head, value).append(RcDoc::hardline()).append(self.answer(rest))
    }

    fn conditional(&self, test: Doc, then: &Answer, otherwise: &Answer) -> Doc {
        let first =
            RcDoc::text("if ").append(test).append(" then").append(indented(self.closed(then)));
        let second = match otherwise {
            Answer::If(..) => RcDoc::text("else ").append(self.answer(otherwise)),
            _ => RcDoc::text("else").append(indented(self.closed(otherwise))).group(),
        };
        first.group().append(RcDoc::line()).append(second).group()
    }

    fn function(&self, variable: VariableId, body: &Answer) -> Doc {
        let head = RcDoc::text(format!("fun {} ->", self.code.variable(variable)));
        parenthesised(head.append(indented(self.answer(body))).group())
    }

    /// An answer that does not take in the text after it.
    fn closed(&self, answer: &Answer) -> Doc {
        use Answer::{Let, LetCall, LetContinuation, Match};
        let is_open = matches!(answer, Let(..) | LetCall(..) | LetContinuation { .. } | Match(..));
        if is_open { parenthesised(self.answer(answer)) } else { self.answer(answer) }
    }

    fn operand(&self, answer: &Answer) -> Doc {
        let is_atom = matches!(answer, Answer::Bottom | Answer::Accept);
        if is_atom { self.answer(answer) } else { parenthesised(self.answer(answer)) }
    }
}

fn apply(operation: &str, operands: impl IntoIterator<Item = Doc>) -> Doc {
    operands.into_iter().map(indented).fold(RcDoc::text(operation.to_owned()), Doc::append).group()
}
