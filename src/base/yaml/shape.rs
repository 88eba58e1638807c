//! The first pass over a document: where its lists, mappings and scalars stand.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, Visitor};

use super::refusal::{TAG, TOO_LARGE};
use crate::base::limits::FILE_BYTES;

/// What a node counts towards the limit on size, besides its text.
const NODE_BYTES: usize = 4;

pub(super) enum Shape {
    /// Nothing, `null` or `~`.
    Null,
    Scalar,
    List(Vec<Shape>),
    /// The shapes of the values.
    Map(Vec<Shape>),
}

impl Shape {
    pub fn read(text: &str) -> Result<Self, serde_yaml::Error> {
        let mut room = 2 * FILE_BYTES;
        ShapeReader { room: &mut room }.deserialize(serde_yaml::Deserializer::from_str(text))
    }

    pub fn parts(&self) -> &[Shape] {
        match self {
            Self::Null | Self::Scalar => &[],
            Self::List(parts) | Self::Map(parts) => parts,
        }
    }
}

struct ShapeReader<'a> {
    /// The bytes that may still be read, since aliases can repeat much with little.
    room: &'a mut usize,
}

impl ShapeReader<'_> {
    fn spend<E: de::Error>(&mut self, bytes: usize) -> Result<(), E> {
        *self.room = self.room.checked_sub(bytes).ok_or_else(|| E::custom(TOO_LARGE))?;
        Ok(())
    }

    fn inner(&mut self) -> ShapeReader<'_> {
        ShapeReader { room: self.room }
    }
}

impl<'de> DeserializeSeed<'de> for ShapeReader<'_> {
    type Value = Shape;

    fn deserialize<D: Deserializer<'de>>(mut self, input: D) -> Result<Shape, D::Error> {
        self.spend(NODE_BYTES)?;
        input.deserialize_any(self)
    }
}

macro_rules! visit_as_scalars {
    ($($visit:ident($value:ty)),*) => {
        $(fn $visit<E>(self, _: $value) -> Result<Shape, E> { Ok(Shape::Scalar) })*
    };
}

impl<'de> Visitor<'de> for ShapeReader<'_> {
    type Value = Shape;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a value")
    }

    visit_as_scalars!(visit_bool(bool), visit_f64(f64), visit_i64(i64), visit_u64(u64));
    visit_as_scalars!(visit_i128(i128), visit_u128(u128));

    fn visit_unit<E>(self) -> Result<Shape, E> {
        Ok(Shape::Null)
    }

    fn visit_str<E: de::Error>(mut self, text: &str) -> Result<Shape, E> {
        self.spend(text.len()).map(|()| Shape::Scalar)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Shape, A::Error> {
        let items = std::iter::from_fn(|| list.next_element_seed(self.inner()).transpose());
        items.collect::<Result<_, _>>().map(Shape::List)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Shape, A::Error> {
        let mut values = Vec::new();
        while map.next_key_seed(self.inner())?.is_some() {
            values.push(map.next_value_seed(self.inner())?);
        }
        Ok(Shape::Map(values))
    }

    fn visit_enum<A: EnumAccess<'de>>(self, _tagged: A) -> Result<Shape, A::Error> {
        Err(de::Error::custom(TAG))
    }
}
