//! The effects of a call, and of the primitives.

use super::analysis::Analysis;
use super::effect::{Effect, Effects, Summary};
use super::place::{Owner, Part, Place, library_name};
use super::table::Visit;
use crate::types::tree::{BuiltinException, Expr, ExprKind, Literal, Primitive};

impl Analysis<'_> {
    pub fn call(&mut self, call: &Expr, function: &Expr, arguments: &[Expr]) -> (Effects, Summary) {
        let (mut now, mut summaries) = self.operands([function].into_iter().chain(arguments));
        let name = library_name(self.program, function);
        match (&function.kind, name) {
            (ExprKind::Primitive(primitive), _) => {
                summaries[0] = self.primitive(*primitive, arguments);
            }
            // That a lazy value is written when it is forced does not show.
            (_, Some("Lazy.force" | "Lazy.force_val")) => summaries[0].later = Effects::default(),
            _ => {}
        }
        for (parameter, argument) in summaries[0].parameters.iter().zip(&summaries[1..]) {
            if let Some(parameter) = parameter.filter(|_| !argument.later.is_empty()) {
                let effects = self.resolve(&argument.later);
                self.changed |= self.passed.entry(parameter).or_default().extend(&effects);
            }
        }
        let in_library = call.span.source == self.program.library;
        summaries[0].later = self.at_arguments(&summaries[0], arguments, in_library);
        let mut later = Summary::of_any(&summaries).later;
        let parameters =
            summaries[0].parameters.get(arguments.len()..).unwrap_or_default().to_vec();
        if !parameters.is_empty() {
            return (now, Summary { later, parameters, only_builds: summaries[0].only_builds });
        }
        if !in_library && later.iter().any(|effect| effect == Effect::Visit) {
            later.retain(|effect| *effect != Effect::Visit);
            let effects = self.resolve(&Summary::of_any(&summaries[1..]).later);
            self.visits.extend(Visit::of(call, &effects, self.catches, self.program));
        }
        let is_saturated = arguments.len() == summaries[0].parameters.len();
        let only_stores = matches!(function.kind, ExprKind::Primitive(_)) && is_saturated
            || matches!(name, Some("Array.get" | "Array.set" | "Array.make"));
        if !(is_saturated && summaries[0].only_builds) {
            now.extend(if only_stores { &summaries[0].later } else { &later });
        }
        (now, Summary { later, ..Summary::default() })
    }

    /// The effects of a function, with its arguments in place of its parameters.
    fn at_arguments(&self, function: &Summary, arguments: &[Expr], in_library: bool) -> Effects {
        let place = |place: Place| {
            let mut given = function.parameters.iter().zip(arguments);
            let found = given.find(|(span, _)| span.map(Owner::Parameter) == Some(place.owner));
            let place = found.map_or(place, |(_, argument)| self.places.passed(place, argument));
            // What the library does not reach from an argument is its own working memory.
            let is_private = in_library && place.owner == Owner::Unknown;
            (!is_private && place.owner != Owner::Temporary).then_some(place)
        };
        let bad_argument = Effect::Raise(Some(BuiltinException::InvalidArgument as usize));
        let effect = |effect| match effect {
            Effect::Read(read) => place(read).map(Effect::Read),
            Effect::Write(written) => place(written).map(Effect::Write),
            // As with an index, a program does not expect the library to refuse an argument.
            _ => Some(effect).filter(|_| !in_library || effect != bad_argument),
        };
        function.later.iter().filter_map(effect).collect()
    }

    /// What a primitive may do, as far as these first arguments tell.
    pub fn primitive(&self, primitive: Primitive, arguments: &[Expr]) -> Summary {
        use Primitive::*;
        let kind = |position: usize| arguments.get(position).map(|argument| &argument.kind);
        let place = |part| {
            let any = Place { part: Some(part), ..Place::ANY };
            arguments.first().map_or(any, |target| self.places.of(target))
        };
        let effect = match (primitive, kind(0), kind(1)) {
            (Emit, ..) => Some(Effect::Emit),
            (Flip | UniformInt, ..) => Some(Effect::Draw),
            (Choose | ChooseInt | AnyInt, ..) => Some(Effect::Choose),
            (Assume, ..) => Some(Effect::Assume),
            (Reward, ..) => Some(Effect::Reward),
            (Exit, ..) => Some(Effect::Exit),
            (ReadCell, ..) => Some(Effect::Read(place(Part::Cell))),
            (WriteCell, ..) => Some(Effect::Write(place(Part::Cell))),
            (ArrayGet | ArrayCopy, ..) => Some(Effect::Read(place(Part::Element))),
            (ArraySet, ..) => Some(Effect::Write(place(Part::Element))),
            (Raise, Some(ExprKind::Construct(exception, _)), _) => {
                Some(Effect::Raise(Some(*exception)))
            }
            (Raise, ..) => Some(Effect::Raise(None)),
            // A division by a literal other than 0 cannot fail.
            (_, _, Some(ExprKind::Literal(Literal::Int(divisor)))) if !divisor.is_zero() => None,
            (_, _, Some(ExprKind::Literal(Literal::Float(divisor)))) if !divisor.is_zero() => None,
            // Few divisions can fail, and a program that catches nothing does not expect them to.
            (Divide | Modulo, ..) if self.catches => {
                Some(Effect::Raise(Some(BuiltinException::DivisionByZero as usize)))
            }
            _ => None,
        };
        Summary {
            later: effect.into_iter().collect(),
            parameters: vec![None; primitive.arity()],
            only_builds: false,
        }
    }
}
