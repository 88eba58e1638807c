//! Writes the case of a function from its type.
//!
//! A type `t` needs `make_t` and `see_t` in `harness.ml` or in the module's cases. Each takes one
//! function for each of the type's parameters. A type variable is the type `any`.

enum Type {
    Named(String, Vec<Type>),
    Tuple(Vec<Type>),
    /// Each parameter has its label, as `~f:`, or an empty one.
    Function(Vec<(String, Type)>, Box<Type>),
}

/// Calls `M.name` on made arguments, and sees them before and after. `own` names the type `M.t`.
pub fn case(name: &str, ty: &str, own: &str) -> String {
    let ty = ty.replace("[@unboxed]", "").replace("[@untagged]", "");
    let spaced = ty.replace('(', " ( ").replace(')', " ) ").replace(',', " , ").replace(':', ": ");
    let tokens = spaced.split_whitespace().rev().collect();
    let (parameters, result) = match (Parser { tokens, own }).function() {
        Type::Function(parameters, result) => (parameters, *result),
        constant => (Vec::new(), constant),
    };
    let (mut made, mut seen, mut call) = (String::new(), String::new(), format!("M.{name}"));
    for (i, (label, ty)) in parameters.iter().enumerate() {
        made += &format!("let a{i} = {} () in ", ty.maker());
        call += &format!(" {label}a{i}");
        if !ty.is_computed() {
            seen += &format!("{} a{i}; ", ty.seer());
        }
    }
    let outcome = format!("outcome {} (fun () -> {call})", result.seer());
    format!("let () = case {name:?} (fun () -> {made}{seen}{outcome}; {seen}())\n")
}

impl Type {
    /// Whether seeing a value would run it.
    fn is_computed(&self) -> bool {
        self.is("seq") || matches!(self, Self::Function(..))
    }

    fn is(&self, wanted: &str) -> bool {
        matches!(self, Self::Named(name, _) if name == wanted)
    }

    /// An expression of type `unit -> t`.
    fn maker(&self) -> String {
        match self {
            Self::Named(name, parts) => {
                format!("(make_{name} {})", each(parts, " ", |_, part| part.maker()))
            }
            Self::Tuple(parts) => {
                let made = each(parts, " ", |i, part| format!("let x{i} = {} () in", part.maker()));
                format!("(fun () -> {made} {})", each(parts, ", ", |i, _| format!("x{i}")))
            }
            Self::Function(parameters, result) => {
                let names = each(parameters, " ", |i, (label, _)| format!("{label}x{i}"));
                let seen = each(parameters, "; ", |i, (_, ty)| format!("{} x{i}", ty.seer()));
                let answer = match &parameters[..] {
                    [(_, a), (_, b)] if result.is("int") && a.is("any") && b.is("any") => {
                        "rough_order x0 x1".to_owned()
                    }
                    _ => format!("may_raise (); {} ()", result.maker()),
                };
                format!("(fun () {names} -> note \"call\"; {seen}; {answer})")
            }
        }
    }

    /// An expression of type `t -> unit`.
    fn seer(&self) -> String {
        match self {
            Self::Named(name, parts) => {
                format!("(see_{name} {})", each(parts, " ", |_, part| part.seer()))
            }
            Self::Tuple(parts) => {
                let seen = each(parts, "; ", |i, part| format!("{} x{i}", part.seer()));
                format!("(fun ({}) -> {seen})", each(parts, ", ", |i, _| format!("x{i}")))
            }
            Self::Function(..) => "ignore".to_owned(),
        }
    }
}

fn each<T>(items: &[T], separator: &str, write: impl Fn(usize, &T) -> String) -> String {
    Vec::from_iter(items.iter().enumerate().map(|(i, item)| write(i, item))).join(separator)
}

struct Parser<'a> {
    /// The next one is last.
    tokens: Vec<&'a str>,
    own: &'a str,
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| *next == token).is_some()
    }

    /// Optional parameters are left out.
    fn function(&mut self) -> Type {
        let mut parameters = Vec::new();
        loop {
            let label = self.tokens.pop_if(|next| next.ends_with(':'));
            let ty = self.tuple();
            if !self.eat("->") {
                return if parameters.is_empty() {
                    ty
                } else {
                    Type::Function(parameters, ty.into())
                };
            }
            match label {
                Some(label) if label.starts_with('?') => {}
                Some(label) => parameters.push((format!("~{label}"), ty)),
                None => parameters.push((String::new(), ty)),
            }
        }
    }

    fn tuple(&mut self) -> Type {
        let mut parts = vec![self.applied()];
        while self.eat("*") {
            parts.push(self.applied());
        }
        if parts.len() == 1 { parts.remove(0) } else { Type::Tuple(parts) }
    }

    fn applied(&mut self) -> Type {
        let mut parts = Vec::new();
        if self.eat("(") {
            while !self.eat(")") {
                parts.push(self.function());
                self.eat(",");
            }
        }
        let is_name = |next: &mut &str| !["->", "*", ",", ")"].contains(next);
        while let Some(path) = self.tokens.pop_if(is_name) {
            let name = match path.rsplit('.').collect::<Vec<_>>()[..] {
                _ if path.starts_with('\'') => "any".to_owned(),
                ["t", "M"] => self.own.to_owned(),
                ["t", module, ..] => module.to_lowercase(),
                ref names => names[0].to_owned(),
            };
            parts = vec![Type::Named(name, parts)];
        }
        parts.remove(0)
    }
}
