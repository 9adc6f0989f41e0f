//! JSON of other programs as the same tree as YAML. The YAML parser would take most JSON, but not
//! a long file, and it would word its errors for YAML.

use std::cell::Cell;
use std::fmt;
use std::io::{self, Read};

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::node::{Node, Value};
use crate::FormatError;
use crate::limits::{MAX_YAML_DEPTH, MAX_YAML_VALUES};
use crate::text::Text;

pub(crate) fn read<'a>(text: &'a Text<'a>) -> Result<Node<'a>, FormatError> {
    let (line, values) = (Cell::new(1), Cell::new(0));
    let bytes = LineCounter { rest: text.content().as_bytes(), next_line: 1, line: &line };
    let mut parser = serde_json::Deserializer::from_reader(bytes);
    let root = Builder { text, line: &line, values: &values, depth: 0 }.deserialize(&mut parser);
    root.and_then(|root| parser.end().map(|()| root)).map_err(|cause| {
        let fault = if cause.is_data() { "too large" } else { "not valid" };
        text.error_at(cause.line(), format!("this JSON is {fault}: {cause}"))
    })
}

/// Hands the parser one byte at a time, and keeps the line of the last one.
struct LineCounter<'a> {
    rest: &'a [u8],
    next_line: usize,
    line: &'a Cell<usize>,
}

impl Read for LineCounter<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(slot) = buffer.first_mut() else { return Ok(0) };
        let Some(&byte) = self.rest.split_off_first() else { return Ok(0) };
        *slot = byte;
        self.line.set(self.next_line);
        self.next_line += usize::from(byte == b'\n');
        Ok(1)
    }
}

#[derive(Clone, Copy)]
struct Builder<'a, 's> {
    text: &'a Text<'a>,
    line: &'s Cell<usize>,
    values: &'s Cell<usize>,
    depth: usize,
}

impl<'a> Builder<'a, '_> {
    fn scalar<E>(self, value: &str, is_null: bool) -> Result<Node<'a>, E> {
        let value = Value::Scalar { value: value.into(), is_null };
        Ok(Node { text: self.text, line: self.line.get(), value })
    }

    fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }
}

impl<'de, 'a> DeserializeSeed<'de> for Builder<'a, '_> {
    type Value = Node<'a>;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Node<'a>, D::Error> {
        self.values.set(self.values.get() + 1);
        if self.values.get() > MAX_YAML_VALUES || self.depth > MAX_YAML_DEPTH {
            return Err(de::Error::custom(format!(
                "at most {MAX_YAML_VALUES} values in {MAX_YAML_DEPTH} levels of nesting are accepted"
            )));
        }
        parser.deserialize_any(self)
    }
}

impl<'de, 'a> Visitor<'de> for Builder<'a, '_> {
    type Value = Node<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node<'a>, E> {
        self.scalar("null", true)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<Node<'a>, E> {
        self.scalar(&value.to_string(), false)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Node<'a>, E> {
        self.scalar(&value.to_string(), false)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Node<'a>, E> {
        self.scalar(&value.to_string(), false)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Node<'a>, E> {
        self.scalar(&format!("{value:?}"), false)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Node<'a>, E> {
        self.scalar(value, value.is_empty())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node<'a>, A::Error> {
        let (line, mut items) = (self.line.get(), Vec::new());
        while let Some(item) = list.next_element_seed(self.deeper())? {
            items.push(item);
        }
        Ok(Node { text: self.text, line, value: Value::List(items.into()) })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Node<'a>, A::Error> {
        let (line, mut entries) = (self.line.get(), Vec::new());
        while let Some((key, value)) = object.next_entry_seed(self.deeper(), self.deeper())? {
            entries.extend([key, value]);
        }
        Ok(Node { text: self.text, line, value: Value::Mapping(entries.into()) })
    }
}
