//! A YAML value, and errors that point at it.

use std::rc::Rc;

use veilpath_core::Message;

use crate::error::quoted;
use crate::text::Text;
use crate::{FormatError, number};

#[derive(Clone)]
pub(crate) struct Node<'a> {
    pub text: &'a Text<'a>,
    pub line: usize,
    pub(super) value: Value<'a>,
}

#[derive(Clone)]
pub(super) enum Value<'a> {
    /// `null` in quotation marks is a name like any other.
    Scalar {
        value: Rc<str>,
        is_null: bool,
    },
    List(Rc<[Node<'a>]>),
    /// Keys and values in turn.
    Mapping(Rc<[Node<'a>]>),
}

pub(super) fn is_null(scalar: &str) -> bool {
    matches!(scalar, "" | "~" | "null")
}

impl<'a> Node<'a> {
    pub fn error(&self, message: impl Into<Message>) -> FormatError {
        self.text.error_at(self.line, message)
    }

    pub fn expected(&self, what: &str) -> FormatError {
        let found = match &self.value {
            Value::Scalar { value, .. } => quoted(value),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Mapping(_) => "keys with values".into(),
        };
        self.error(format!("expected {what}, but found {found}"))
    }

    pub fn as_scalar(&self) -> Option<&str> {
        match &self.value {
            Value::Scalar { value, .. } => Some(value),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::Scalar { is_null: true, .. })
    }

    /// Whether it is no value at all, or a list or mapping with nothing in it.
    pub fn is_empty(&self) -> bool {
        match &self.value {
            Value::List(children) | Value::Mapping(children) => children.is_empty(),
            Value::Scalar { is_null, .. } => *is_null,
        }
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.as_scalar().is_some_and(|value| value.eq_ignore_ascii_case(word))
    }

    pub fn scalar(&self) -> Result<&str, FormatError> {
        self.as_scalar().ok_or_else(|| self.expected("a name"))
    }

    pub fn whole(&self) -> Result<i64, FormatError> {
        self.as_scalar().and_then(number::whole).ok_or_else(|| self.expected("a whole number"))
    }

    pub fn decimal(&self) -> Result<f64, FormatError> {
        self.as_scalar().and_then(number::decimal).ok_or_else(|| self.expected("a number"))
    }

    pub fn flag(&self) -> Result<bool, FormatError> {
        match self.as_scalar().map(str::to_ascii_lowercase).as_deref() {
            Some("true" | "yes" | "on" | "1") => Ok(true),
            Some("false" | "no" | "off" | "0") => Ok(false),
            _ => Err(self.expected("true or false")),
        }
    }

    /// The items of a list. No value at all is an empty list.
    pub fn items(&self) -> Result<&[Node<'a>], FormatError> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ if self.is_null() => Ok(&[]),
            _ => Err(self.expected("a list")),
        }
    }

    /// A list of exactly two items, which `what` describes.
    pub fn pair<'s, T>(
        &'s self,
        what: &str,
        read: impl Fn(&'s Self) -> Result<T, FormatError>,
    ) -> Result<[T; 2], FormatError> {
        match self.items() {
            Ok([first, second]) => Ok([read(first)?, read(second)?]),
            _ => Err(self.expected(what)),
        }
    }

    /// The keys and values of a mapping. No value at all is an empty mapping.
    pub fn entries(&self) -> Result<&[[Node<'a>; 2]], FormatError> {
        match &self.value {
            Value::Mapping(entries) => Ok(entries.as_chunks().0),
            _ if self.is_null() => Ok(&[]),
            _ => Err(self.expected("keys with values")),
        }
    }

    /// The value of `key`, here or in a mapping merged in with `<<`.
    pub fn get(&self, key: &str) -> Result<Option<&Node<'a>>, FormatError> {
        let mut found = self.entries()?.iter().filter(|[name, _]| name.is_word(key));
        match (found.next(), found.next()) {
            (_, Some([again, _])) => return Err(again.error(format!("`{key}` is given twice"))),
            (Some([_, value]), _) => return Ok(Some(value)),
            _ => {}
        }
        self.merged()?.find_map(|source| source.get(key).transpose()).transpose()
    }

    fn merged(&self) -> Result<impl Iterator<Item = &Node<'a>>, FormatError> {
        let merges = self.entries()?.iter().filter(|[name, _]| name.is_word("<<"));
        Ok(merges.flat_map(|[_, merged]| match &merged.value {
            Value::List(sources) => sources,
            _ => std::slice::from_ref(merged),
        }))
    }

    /// The value of `key`, unless it is missing or null.
    pub fn given(&self, key: &str) -> Result<Option<&Node<'a>>, FormatError> {
        Ok(self.get(key)?.filter(|value| !value.is_null()))
    }

    /// The text under `key`, unless it is missing or null.
    pub fn text_of(&self, key: &str) -> Result<Option<&str>, FormatError> {
        self.given(key)?.map(Node::scalar).transpose()
    }

    /// The items under `key`, which may be missing.
    pub fn list(&self, key: &str) -> Result<&[Node<'a>], FormatError> {
        self.get(key)?.map_or(Ok(&[]), Node::items)
    }

    pub fn require(&self, key: &str) -> Result<&Node<'a>, FormatError> {
        self.get(key)?.ok_or_else(|| self.error(format!("`{key}` is missing")))
    }

    /// Warns of keys that are not `known`, since a misspelt one would drop walls or a sensor.
    pub fn warn_of_other_keys(&self, known: &[&str]) -> Result<(), FormatError> {
        self.for_each_other_entry(known, &mut |key, _| {
            let (name, known) = (quoted(key.scalar()?), known.join(", "));
            self.text.warn_at(key.line, format!("{name} is ignored; the keys are {known}"));
            Ok(())
        })
    }

    /// Visits each key that is not `known`, with its value, here and in merged mappings.
    pub(super) fn for_each_other_entry(
        &self,
        known: &[&str],
        visit: &mut impl FnMut(&Self, &Self) -> Result<(), FormatError>,
    ) -> Result<(), FormatError> {
        for [key, value] in self.entries()? {
            if !key.is_word("<<") && !known.iter().any(|known| key.is_word(known)) {
                visit(key, value)?;
            }
        }
        self.merged()?.try_for_each(|source| source.for_each_other_entry(known, visit))
    }
}
