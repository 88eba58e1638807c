//! Random patterns of a given type.

use super::program::Generator;
use super::types::Type;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Names {
    Bound,
    /// For the sides of an or-pattern, which would have to bind the same ones.
    None,
}

impl Generator<'_, '_> {
    pub fn pattern(&mut self, ty: &Type, depth: usize, names: Names) -> String {
        let inner = depth.saturating_sub(1);
        let part = |this: &mut Self, ty: &Type| this.pattern(ty, inner, names);
        let may_bind = names == Names::Bound;
        let is_first = self.tape.one_in(2);
        match (self.tape.below(if depth == 0 { 2 } else { 12 }), ty) {
            (0, _) if may_bind => self.bind(ty),
            (0 | 1, _) | (_, Type::Arrow(..)) => "_".into(),
            (2, _) => {
                format!(
                    "({} | {})",
                    self.pattern(ty, depth, Names::None),
                    self.pattern(ty, depth, Names::None)
                )
            }
            (3, _) if may_bind => {
                format!("({} as {})", self.pattern(ty, depth, names), self.bind(ty))
            }
            (4, Type::Pair(first, second)) if first == second && may_bind => {
                let (other, name) = (self.pattern(first, inner, Names::None), self.bind(first));
                format!("(({name}, {other}) | (_, {name}))")
            }
            (_, Type::Pair(first, second)) => {
                format!("({}, {})", part(self, first), part(self, second))
            }
            (_, Type::Point) => {
                format!("{{ seen = {}; x = {} }}", part(self, &Type::Bool), part(self, &Type::Int))
            }
            (_, Type::Colour) if is_first => format!("(Green {})", part(self, &Type::Int)),
            (5, Type::List(element)) => format!("[{}]", part(self, element)),
            (_, Type::List(element)) if is_first => {
                format!("({} :: {})", part(self, element), part(self, ty))
            }
            (_, Type::Option(inner)) if is_first => format!("(Some {})", part(self, inner)),
            (_, Type::Tree(inner)) if is_first => {
                format!("(Node ({}, {}, {}))", part(self, ty), part(self, inner), part(self, ty))
            }
            (5, Type::Rose) => format!("(Wood {})", part(self, &Type::Grove)),
            (_, Type::Rose) if is_first => format!("(Fork {})", part(self, &ty.list())),
            (_, Type::Rose) => format!("(Tip {})", part(self, &Type::Int)),
            (_, Type::Grove) if is_first => {
                format!("(Plant ({}, {}))", part(self, &Type::Rose), part(self, ty))
            }
            _ => self.constant(ty),
        }
    }
}
