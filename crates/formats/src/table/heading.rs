//! What the title of a column says about a place, however its words are cased, ordered or joined.

use crate::Units;
use crate::text::title_key;
use crate::units::SPELLINGS;

/// No title of a place has more letters.
const LONGEST_TITLE: usize = 48;
/// Each word for an axis, with the units that it implies.
const AXES: [(&str, Axis, Option<Units>); 6] = [
    ("xy", Axis::Both, None),
    ("x", Axis::X, None),
    ("y", Axis::Y, None),
    ("column", Axis::X, Some(Units::Cells)),
    ("col", Axis::X, Some(Units::Cells)),
    ("row", Axis::Y, Some(Units::Cells)),
];
/// Words that add nothing, as in `Start Position X` or `x of goal in mm`.
const FILLERS: &str = "position pos location loc coordinates coordinate coords coord point place \
                       station node vertex waypoint of in";
/// Words for how a place is given, as in `startNodeId`.
const LABELS: [&str; 2] = ["id", "name"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axis {
    Both,
    X,
    Y,
}

/// What a title such as `start`, `Start X (m)`, `x_start` or `goalRow` says.
#[derive(Clone, Copy)]
pub(super) struct Heading {
    pub axis: Axis,
    pub units: Option<Units>,
    /// Whether it could also be the title of something else, as `start_station` could be beside
    /// `start_x` and `start_y`.
    pub is_loose: bool,
    /// Whether it has one of [`LABELS`], which makes it the loosest.
    pub has_label: bool,
}

/// The words of a title that have been recognised so far.
#[derive(Clone, Copy, Default)]
struct Words {
    has_place: bool,
    axis: Option<Axis>,
    units: Option<Units>,
    has_stated_units: bool,
    fillers: usize,
    has_label: bool,
}

impl Heading {
    /// `places` are the words for one place. The empty word stands for a bare `x` or `y`.
    pub fn parse(title: &str, places: &[&str]) -> Option<Self> {
        let key = Some(title_key(title)).filter(|key| key.len() <= LONGEST_TITLE)?;
        let words = Words::default().complete(&key, places)?;
        let is_row_or_column = words.units.is_some() && !words.has_stated_units;
        Some(Self {
            axis: words.axis.unwrap_or(Axis::Both),
            units: words.units,
            is_loose: words.fillers > 0
                || words.has_label
                || (is_row_or_column && !words.has_place),
            has_label: words.has_label,
        })
    }
}

impl Words {
    /// Splits `rest` into the words that are still missing, in any order.
    fn complete(self, rest: &str, places: &[&str]) -> Option<Self> {
        if rest.is_empty() {
            let is_bare = places.contains(&"") && matches!(self.axis, Some(Axis::X | Axis::Y));
            return (self.has_place || is_bare).then_some(self);
        }
        let with = |word: &str, next: Self| next.complete(rest.strip_prefix(word)?, places);
        let place = || {
            let mut words = places.iter().filter(|word| !word.is_empty() && !self.has_place);
            words.find_map(|word| with(word, Self { has_place: true, ..self }))
        };
        let axis = || {
            AXES.iter().filter(|_| self.axis.is_none()).find_map(|&(word, axis, units)| {
                let is_consistent = self.units.zip(units).is_none_or(|(stated, it)| stated == it);
                with(word, Self { axis: Some(axis), units: self.units.or(units), ..self })
                    .filter(|_| is_consistent)
            })
        };
        // Units follow another word, so that `into` is not "to, in inches".
        let may_state_units = !self.has_stated_units && (self.has_place || self.axis.is_some());
        let units = || {
            let mut all = SPELLINGS.iter().filter(|(units, _)| {
                may_state_units && self.units.is_none_or(|implied| implied == *units)
            });
            all.find_map(|&(units, words)| {
                let next = Self { units: Some(units), has_stated_units: true, ..self };
                // Before other words, `in` is a filler.
                let mut words = words.iter().filter(|&&word| word != "in" || rest == "in");
                words.find_map(|word| with(word, next))
            })
        };
        let filler = || {
            let mut words = FILLERS.split(' ').filter(|_| self.fillers < 3);
            words.find_map(|word| with(word, Self { fillers: self.fillers + 1, ..self }))
        };
        let label = || {
            let mut words = LABELS.iter().filter(|_| !self.has_label);
            words.find_map(|word| with(word, Self { has_label: true, ..self }))
        };
        place().or_else(axis).or_else(units).or_else(filler).or_else(label)
    }
}
