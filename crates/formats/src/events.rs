//! The events of a day, as CSV. It holds only numbers and fixed words.

use std::io::{self, Write};

use veilpath_core::{Event, EventKind};

use crate::error::quoted;
use crate::limits::MAX_PLAN_BYTES;
use crate::{FormatError, Input};

const HEADER: &str = "from,until,group,event,class,version";
const VERSION: &str = "1";

/// Writes events as they end.
pub struct EventWriter<W>(W);

impl<W: Write> EventWriter<W> {
    /// Writes the header.
    pub fn new(mut out: W) -> io::Result<Self> {
        writeln!(out, "{HEADER}")?;
        Ok(Self(out))
    }

    /// Writes one row.
    pub fn write(&mut self, &Event { kind, group, from, until }: &Event) -> io::Result<()> {
        let (name, class) = match kind {
            EventKind::Order(class) => ("order", class.to_string()),
            EventKind::Shuffle => ("shuffle", String::new()),
            EventKind::Stall => ("stall", String::new()),
        };
        writeln!(self.0, "{from},{until},{group},{name},{class},{VERSION}")
    }

    /// Flushes what is written.
    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Reads what an [`EventWriter`] wrote for a day with so many `groups`.
pub fn read_events(input: &Input, groups: usize) -> Result<Vec<Event>, FormatError> {
    let text = input.text(MAX_PLAN_BYTES)?;
    let mut lines = text.lines();
    if lines.next().is_none_or(|line| line.text != HEADER) {
        return Err(
            text.error(format!("these are not the events of a day, which begin with {HEADER}"))
        );
    }
    let event = |row: &str| {
        let cells: Vec<&str> = row.splitn(7, ',').collect();
        let [from, until, group, name, class, version] = cells[..] else { return None };
        let [from, until, group] =
            [from, until, group].map(|it| it.parse::<u32>().ok().map(|it| it as usize));
        let kind = match (name, class) {
            ("order", _) => EventKind::Order(class.parse().ok()?),
            ("shuffle", "") => EventKind::Shuffle,
            ("stall", "") => EventKind::Stall,
            _ => return None,
        };
        let event = Event { kind, group: group?, from: from?, until: until? };
        (version == VERSION && event.group < groups && event.from <= event.until).then_some(event)
    };
    let fault = |row| {
        format!("{} is no event of version {VERSION} for one of {groups} groups", quoted(row))
    };
    lines
        .map(|line| event(line.text).ok_or_else(|| text.error_at(line.number, fault(line.text))))
        .collect()
}
