//! Turns the parser's events into nodes, within the limits.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use saphyr_parser::{BufferedInput, Event, Parser, ScalarStyle};

use veilpath_core::Message;

use super::node::{Node, Value, is_null};
use crate::FormatError;
use crate::limits::{MAX_YAML_DEPTH, MAX_YAML_LOOKAHEAD, MAX_YAML_VALUES};
use crate::text::Text;

/// Hands the parser its letters, and stops when it has taken too many without producing anything:
/// it queues all of a flow collection that might turn out to be a key.
struct Letters<'a> {
    letters: std::str::Chars<'a>,
    taken: Rc<Cell<usize>>,
}

impl Iterator for Letters<'_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        self.taken.set(self.taken.get() + 1);
        self.letters.next().filter(|_| self.taken.get() <= MAX_YAML_LOOKAHEAD)
    }
}

/// What a node costs once its aliases are expanded.
#[derive(Clone, Copy)]
struct Size {
    values: usize,
    depth: usize,
}

/// Reads a file piece by piece, so that a long schedule is never held as a tree.
pub(crate) struct Reader<'a> {
    text: &'a Text<'a>,
    parser: Parser<'a, BufferedInput<Letters<'a>>>,
    taken: Rc<Cell<usize>>,
    anchors: HashMap<usize, (Node<'a>, Size)>,
    /// The next event and its line.
    ahead: (Event<'a>, usize),
    /// Values that are still held, in anchors or in the node being built.
    held: usize,
    /// Values that aliases have stood for so far.
    repeated: usize,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a Text<'a>) -> Result<Self, FormatError> {
        let taken = Rc::new(Cell::new(0));
        let letters = Letters { letters: text.content().chars(), taken: Rc::clone(&taken) };
        let (parser, anchors) = (Parser::new_from_iter(letters), HashMap::new());
        let ahead = (Event::Nothing, 1);
        let mut reader = Self { text, parser, taken, anchors, ahead, held: 0, repeated: 0 };
        while let Event::Nothing | Event::StreamStart | Event::DocumentStart(_) = reader.ahead.0 {
            reader.advance()?;
        }
        Ok(reader)
    }

    fn advance(&mut self) -> Result<(Event<'a>, usize), FormatError> {
        self.taken.set(0);
        let next = self.parser.next_event();
        if self.taken.get() > MAX_YAML_LOOKAHEAD {
            return Err(self.error(format!(
                "more than {MAX_YAML_LOOKAHEAD} characters are in one piece; use YAML's block style"
            )));
        }
        let next = match next.transpose() {
            Ok(Some((event, span))) => (event, span.start.line()),
            Ok(None) => (Event::StreamEnd, self.ahead.1),
            Err(cause) => {
                let message = format!(
                    "this is not valid YAML: {}; indent with spaces, and put # before a title",
                    cause.info()
                );
                return Err(self.text.error_at(cause.marker().line(), message));
            }
        };
        Ok(std::mem::replace(&mut self.ahead, next))
    }

    fn error(&self, message: impl Into<Message>) -> FormatError {
        self.text.error_at(self.ahead.1, message)
    }

    pub fn finish(mut self) -> Result<(), FormatError> {
        loop {
            match self.advance()? {
                (Event::StreamEnd, _) => return Ok(()),
                (Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (Event::Scalar(value, ..), _) if is_null(&value) => {}
                (_, line) => {
                    return Err(self.text.error_at(line, "a second YAML document is not accepted"));
                }
            }
        }
    }

    /// Reads the next value whole.
    pub fn node(&mut self) -> Result<Node<'a>, FormatError> {
        let (held, anchors) = (self.held, self.anchors.len());
        let (node, _) = self.subtree(0)?;
        if self.anchors.len() == anchors {
            self.held = held;
        }
        Ok(node)
    }

    /// Calls `visit` with each key of the next value. It must read that key's value.
    pub fn entries(
        &mut self,
        mut visit: impl FnMut(&mut Self, Node<'a>) -> Result<(), FormatError>,
    ) -> Result<(), FormatError> {
        if !matches!(self.ahead.0, Event::MappingStart(..)) {
            return self.node()?.entries().map(drop);
        }
        self.advance()?;
        while self.ahead.0 != Event::MappingEnd {
            let key = self.node()?;
            visit(self, key)?;
        }
        self.advance().map(drop)
    }

    /// Calls `visit` with each item of the next value.
    pub fn items(
        &mut self,
        mut visit: impl FnMut(&Node<'a>) -> Result<(), FormatError>,
    ) -> Result<(), FormatError> {
        if !matches!(self.ahead.0, Event::SequenceStart(0, _)) {
            return self.node()?.items()?.iter().try_for_each(visit);
        }
        self.advance()?;
        while self.ahead.0 != Event::SequenceEnd {
            visit(&self.node()?)?;
        }
        self.advance().map(drop)
    }

    fn subtree(&mut self, depth: usize) -> Result<(Node<'a>, Size), FormatError> {
        let (event, line) = self.advance()?;
        let mut size = Size { values: 1, depth: 0 };
        let (value, anchor) = match event {
            Event::Scalar(value, style, anchor, tag) => {
                size.values += value.len() / 64;
                self.hold(size, depth)?;
                let is_text =
                    style != ScalarStyle::Plain || tag.is_some_and(|it| it.suffix == "str");
                let is_null = value.is_empty() || (!is_text && is_null(&value));
                (Value::Scalar { value: value.as_ref().into(), is_null }, anchor)
            }
            Event::SequenceStart(anchor, _) => {
                (Value::List(self.children(depth, &mut size)?), anchor)
            }
            Event::MappingStart(anchor, _) => {
                (Value::Mapping(self.children(depth, &mut size)?), anchor)
            }
            Event::Alias(anchor) => {
                let found = self.anchors.get(&anchor).cloned();
                let (node, size) = found.ok_or_else(|| self.error("an alias contains itself"))?;
                self.repeated += size.values;
                self.hold(size, depth)?;
                return Ok((Node { line, ..node }, size));
            }
            _ => return Err(self.error("the YAML ends where a value should be")),
        };
        let node = Node { text: self.text, line, value };
        if anchor != 0 {
            self.anchors.insert(anchor, (node.clone(), size));
        }
        Ok((node, size))
    }

    fn children(&mut self, depth: usize, size: &mut Size) -> Result<Rc<[Node<'a>]>, FormatError> {
        self.hold(*size, depth)?;
        let mut children = Vec::new();
        while !matches!(self.ahead.0, Event::SequenceEnd | Event::MappingEnd) {
            let (child, inner) = self.subtree(depth + 1)?;
            size.values += inner.values;
            size.depth = size.depth.max(inner.depth + 1);
            children.push(child);
        }
        self.advance()?;
        Ok(children.into())
    }

    fn hold(&mut self, size: Size, depth: usize) -> Result<(), FormatError> {
        self.held += size.values;
        if depth + size.depth > MAX_YAML_DEPTH {
            return Err(
                self.error(format!("at most {MAX_YAML_DEPTH} levels of nesting are accepted"))
            );
        }
        if self.held.max(self.repeated) > MAX_YAML_VALUES {
            return Err(self.error(format!(
                "at most {MAX_YAML_VALUES} YAML values are accepted, with aliases expanded"
            )));
        }
        Ok(())
    }
}
