//! Random expressions of a given type. Each comes in parentheses, unless it is a single token.

use super::inputs::string_test;
use super::pattern::Names;
use super::program::{EVENTS, Generator};
use super::types::Type;

/// Some text with a `$` for each operand, and the types of those.
type Form = (&'static str, Vec<Type>);

impl Generator<'_, '_> {
    pub fn expression(&mut self, ty: &Type, depth: usize) -> String {
        let Some(inner) = depth.checked_sub(1) else { return self.leaf(ty) };
        match self.tape.below(8) {
            0 => self.leaf(ty),
            1..=4 => format!("({})", self.typical(ty, inner)),
            _ => format!("({})", self.compound(ty, inner)),
        }
    }

    fn leaf(&mut self, ty: &Type) -> String {
        let cells = self.cells.iter().map(|(name, ty)| (format!("!{name}"), ty.clone()));
        let known = self.variables.iter().cloned().chain(cells).filter(|known| known.1 == *ty);
        let names: Vec<_> = known.map(|known| known.0).collect();
        match self.tape.below(4) {
            0 => None,
            _ => self.tape.pick_any(&names),
        }
        .unwrap_or_else(|| self.constant(ty))
    }

    /// Also a pattern, for the types that have a constant constructor.
    pub fn constant(&mut self, ty: &Type) -> String {
        match ty {
            Type::Unit => "()".into(),
            Type::Int => self.tape.pick(&["0", "1", "2", "3", "(-1)", "7", "(-3)"]).into(),
            Type::Bool => self.tape.pick(&["true", "false"]).into(),
            Type::Float => self.tape.pick(&["0.5", "1.", "0.25", "0.", "2.", "(-1.5)"]).into(),
            Type::String => format!("{:?}", self.tape.pick(&EVENTS)),
            Type::Colour => self.tape.pick(&["Red", "Blue"]).into(),
            Type::Point => format!("{{ x = {}; seen = true }}", self.leaf(&Type::Int)),
            Type::Rose => format!("(Tip {})", self.leaf(&Type::Int)),
            Type::Grove => "Bare".into(),
            Type::List(_) => "[]".into(),
            Type::Option(_) => "None".into(),
            Type::Tree(_) => "Leaf".into(),
            Type::Pair(first, second) => format!("({}, {})", self.leaf(first), self.leaf(second)),
            Type::Arrow(..) => format!("({})", self.function(ty, 0)),
        }
    }

    pub fn function(&mut self, ty: &Type, depth: usize) -> String {
        let Type::Arrow(parameter, result) = ty else { return self.expression(ty, depth) };
        if depth > 0 && self.tape.one_in(5) {
            return format!("function {}", self.cases(parameter, result, depth - 1));
        }
        self.scoped(|this| {
            let name = this.bind(parameter);
            let body = match this.tape.one_in(3) {
                true => this.expression(result, depth),
                false => this.function(result, depth),
            };
            format!("fun ({name} : {parameter}) -> {body}")
        })
    }

    /// `form`, with each `$` replaced by an operand. Mostly these are first named, so that their
    /// order is fixed in OCaml too.
    pub fn fill(&mut self, form: &str, operands: &[Type], depth: usize) -> String {
        let is_sequenced = operands.len() > 1 && !self.tape.one_in(8);
        let (mut lets, mut text) = (String::new(), String::new());
        let mut pieces = form.split('$');
        for (ty, piece) in operands.iter().zip(pieces.by_ref()) {
            let mut operand = self.expression(ty, depth);
            if is_sequenced && (operand.contains(' ') || operand.contains('!')) {
                let name = self.name("t");
                lets += &format!("let {name} = {operand} in ");
                operand = name;
            }
            text += &format!("{piece}{operand}");
        }
        lets + &text + &pieces.collect::<String>()
    }

    pub fn apply(&mut self, function: &str, arguments: &[Type], depth: usize) -> String {
        self.fill(&format!("{function}{}", " $".repeat(arguments.len())), arguments, depth)
    }

    /// A form that belongs to the type.
    fn typical(&mut self, ty: &Type, depth: usize) -> String {
        use Type::{Bool, Float, Int};
        let other = Type::random(self.tape, 1);
        let data = if other.has_function() && !self.tape.one_in(8) { Int } else { other.clone() };
        let same = || ty.clone();
        let forms = match ty {
            Type::Unit => return self.statement(depth),
            Type::Arrow(..) if !self.tape.one_in(4) => return self.function(ty, depth),
            Type::Arrow(parameter, result) => {
                vec![("compose $ $", vec![other.to(result), parameter.to(&other)])]
            }
            Int if self.features.unbounded
                && self.features.nondeterminism
                && self.tape.one_in(6) =>
            {
                return "any_int ()".into();
            }
            Int => int_forms(data, &other),
            Bool if self.tape.one_in(3) => return self.choice(),
            Bool if self.sees_strings && self.tape.one_in(2) => return string_test(self.tape),
            Bool => bool_forms(data, &other),
            Float => vec![
                ("$ +. $", vec![Float, Float]),
                ("$ *. $", vec![Float, Float]),
                ("1. -. $", vec![Float]),
                ("$ /. $", vec![Float, Float]),
                ("float_of_int $", vec![Int]),
                ("min $ $", vec![Float, Float]),
            ],
            Type::String => {
                vec![("if $ then \"a\" else \"b\"", vec![Bool]), ("max $ $", vec![same(), same()])]
            }
            Type::Colour => vec![("Green $", vec![Int]), ("min $ $", vec![same(), same()])],
            Type::Point => vec![
                ("{ x = $; seen = $ }", vec![Int, Bool]),
                ("{ seen = $; x = $ }", vec![Bool, Int]),
                ("{ $ with x = $ }", vec![same(), Int]),
            ],
            Type::Rose => vec![
                ("Fork $", vec![ty.list()]),
                ("Wood $", vec![Type::Grove]),
                ("Tip $", vec![Int]),
            ],
            Type::Grove => vec![("Plant ($, $)", vec![Type::Rose, same()])],
            Type::List(element) => list_forms(element, &other),
            Type::Option(inner) => vec![
                ("Some $", vec![(**inner).clone()]),
                ("List.find_opt $ $", vec![inner.to(&Bool), inner.list()]),
            ],
            Type::Tree(inner) => vec![("Node ($, $, $)", vec![same(), (**inner).clone(), same()])],
            Type::Pair(first, second) => vec![
                ("$, $", vec![(**first).clone(), (**second).clone()]),
                ("swap $", vec![Type::Pair(second.clone(), first.clone())]),
            ],
        };
        let (form, operands) = self.tape.pick(&forms);
        self.fill(form, &operands, depth)
    }

    /// A form that can have any type.
    pub fn compound(&mut self, ty: &Type, depth: usize) -> String {
        let other = Type::random(self.tape, 1);
        match self.tape.below(20) {
            0..=2 => {
                let test = self.expression(&Type::Bool, depth + 1);
                format!(
                    "if {test} then {} else {}",
                    self.expression(ty, depth),
                    self.expression(ty, depth)
                )
            }
            3 | 4 => format!("{}; {}", self.statement(depth), self.expression(ty, depth)),
            5 | 6 => self.scoped(|this| {
                format!("{} in {}", this.definition(depth), this.expression(ty, depth + 1))
            }),
            7 | 8 => format!(
                "match {} with {}",
                self.expression(&other, depth + 1),
                self.cases(&other, ty, depth)
            ),
            9 => format!(
                "try {} with {}",
                self.expression(ty, depth + 1),
                self.handlers("", ty, depth)
            ),
            10 => {
                let (subject, cases) =
                    (self.expression(&other, depth + 1), self.cases(&other, ty, depth));
                format!("match {subject} with {cases} | {}", self.handlers("exception ", ty, depth))
            }
            11 => {
                let raised = self.tape.pick(&[
                    "raise Stop",
                    "raise (Code 1)",
                    "failwith \"c\"",
                    "raise (Code 2)",
                ]);
                format!("if {} then {raised} else {}", self.choice(), self.expression(ty, depth))
            }
            12 => self.scoped(|this| {
                let value = this.expression(&other, depth);
                format!(
                    "let {} = {value} in {}",
                    this.pattern(&other, 1, Names::Bound),
                    this.expression(ty, depth)
                )
            }),
            13 | 14 => {
                let (form, operands) = self.tape.pick(&higher_order_forms(ty, &other));
                self.fill(form, &operands, depth)
            }
            _ => self.call(ty, depth),
        }
    }

    fn call(&mut self, ty: &Type, depth: usize) -> String {
        let functions = self.variables.iter().chain(&self.recursive_calls);
        let calls: Vec<_> = functions
            .filter_map(|(name, known)| Some((name.clone(), known.arguments_to(ty)?)))
            .filter(|(_, arguments)| !arguments.is_empty())
            .collect();
        match self.tape.pick_any(&calls) {
            Some((name, arguments)) => self.apply(&name, &arguments, depth),
            None => self.typical(ty, depth),
        }
    }

    fn cases(&mut self, subject: &Type, ty: &Type, depth: usize) -> String {
        let mut cases = Vec::new();
        for _ in 0..=self.tape.below(3) {
            cases.push(self.scoped(|this| {
                let pattern = this.pattern(subject, 2, Names::Bound);
                format!("{pattern}{} -> {}", this.guard(depth), this.expression(ty, depth))
            }));
        }
        if !self.tape.one_in(6) {
            cases.push(format!("_ -> {}", self.expression(ty, depth)));
        }
        cases.join(" | ")
    }

    fn guard(&mut self, depth: usize) -> String {
        match self.tape.one_in(4) {
            true => format!(" when {}", self.expression(&Type::Bool, depth.min(1) + 1)),
            false => String::new(),
        }
    }

    fn handlers(&mut self, keyword: &str, ty: &Type, depth: usize) -> String {
        let mut handlers = Vec::new();
        for _ in 0..=self.tape.below(2) {
            handlers.push(self.scoped(|this| {
                let pattern = match this.tape.below(7) {
                    0 => "_".into(),
                    1 => format!("(Code {})", this.pattern(&Type::Int, 1, Names::Bound)),
                    2 => "(Failure _ | Stop)".into(),
                    3 => "(Division_by_zero | Invalid_argument _)".into(),
                    4 => "(Assert_failure _ | Match_failure _)".into(),
                    5 => "Stop".into(),
                    _ => return format!("{keyword}e -> ({}; raise e)", this.statement(depth)),
                };
                format!("{keyword}{pattern}{} -> {}", this.guard(depth), this.expression(ty, depth))
            }));
        }
        handlers.join(" | ")
    }
}

/// `data` is a type to compare at, and `other` any type.
fn int_forms(data: Type, other: &Type) -> Vec<Form> {
    use Type::{Float, Int};
    vec![
        ("$ + $", vec![Int, Int]),
        ("$ - $", vec![Int, Int]),
        ("uniform_int 0 2", vec![]),
        ("$ + 1", vec![Int]),
        ("$ * $", vec![Int, Int]),
        ("$ / $", vec![Int, Int]),
        ("$ mod $", vec![Int, Int]),
        ("$ / 2 - $ mod (-3)", vec![Int, Int]),
        ("uniform_int (max (-1) $) 1", vec![Int]),
        ("max $ $", vec![Int, Int]),
        ("- $", vec![Int]),
        ("compare $ $", vec![data.clone(), data]),
        ("List.length $", vec![other.list()]),
        ("$.x", vec![Type::Point]),
        ("int_of_float $", vec![Float]),
    ]
}

fn bool_forms(data: Type, other: &Type) -> Vec<Form> {
    use Type::{Bool, Float, Int};
    vec![
        ("$ < $", vec![Int, Int]),
        ("$ = $", vec![data.clone(), data.clone()]),
        ("$ >= $", vec![data.clone(), data.clone()]),
        ("$ <> $", vec![Int, Int]),
        ("not $", vec![Bool]),
        ("$ && flip 0.5", vec![Bool]),
        ("$ || $", vec![Bool, Bool]),
        ("flip $", vec![Float]),
        ("List.exists $ $", vec![other.to(&Bool), other.list()]),
        ("List.mem $ $", vec![data.clone(), data.list()]),
        ("$.seen", vec![Type::Point]),
    ]
}

fn list_forms(element: &Type, other: &Type) -> Vec<Form> {
    use Type::{Bool, Int};
    let (element, same) = (|| element.clone(), || element.list());
    vec![
        ("[$; $]", vec![element(), element()]),
        ("$ :: $", vec![element(), same()]),
        ("[$; $; $]", vec![element(), element(), element()]),
        ("$ @ $", vec![same(), same()]),
        ("List.map $ $", vec![other.to(&element()), other.list()]),
        ("List.filter $ $", vec![element().to(&Bool), same()]),
        ("List.init (min 3 $) $", vec![Int, Int.to(&element())]),
        ("List.sort $ $", vec![element().to(&element().to(&Int)), same()]),
        ("List.rev $", vec![same()]),
    ]
}

fn higher_order_forms(ty: &Type, other: &Type) -> Vec<Form> {
    vec![
        ("twice $ $", vec![ty.to(ty), ty.clone()]),
        ("nest (min 3 $) $ $", vec![Type::Int, ty.to(ty), ty.clone()]),
        ("List.fold_left $ $ $", vec![ty.to(&other.to(ty)), ty.clone(), other.list()]),
        ("List.fold_right $ $ $", vec![other.to(&ty.to(ty)), other.list(), ty.clone()]),
        ("List.hd $", vec![ty.list()]),
        ("$ |> $", vec![other.clone(), other.to(ty)]),
        ("id $ $", vec![other.to(ty), other.clone()]),
    ]
}
