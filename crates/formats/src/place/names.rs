//! The places of a roadmap by name or number.

use std::collections::HashMap;

use veilpath_core::Vertex;

use super::{Finder, IN_A_ZONE};
use crate::error::quoted;
use crate::text::folded;

/// What may stand before a name that a station and a vertex both have.
const STATION: &str = "station:";
const NODE: &str = "node:";

impl<'a> Finder<'a> {
    /// The one vertex that has `name`, or else has it in another letter case, or else has that
    /// number. A bare number must not be taken for a vertex with some other name, nor for the
    /// number of a vertex where the names themselves are numbers.
    pub fn named(&self, name: &str) -> Option<Vertex> {
        if self.graph.grid_size().is_some() {
            return None;
        }
        match self.lookup(name) {
            Some(found) => found.filter(|&v| !self.is_removed(v)),
            None => self.number(name).filter(|&v| !self.is_renumbered(v)),
        }
    }

    /// Whether `text` is meant as the name or number of a place, even of one that is refused.
    pub fn is_name(&self, text: &str) -> bool {
        self.graph.grid_size().is_none()
            && (self.lookup(text).is_some() || self.number(text).is_some())
    }

    fn number(&self, name: &str) -> Option<Vertex> {
        let v = name.strip_prefix('#').unwrap_or(name).parse().ok()?;
        let exists = (v as usize) < self.graph.vertex_count() + self.removed().len();
        let is_number = || {
            (self.is_removed(v) || self.graph.name(v).is_none()) && !self.has_numbers_for_names()
        };
        (exists && (name.starts_with('#') || is_number())).then_some(v)
    }

    /// Whether the number `v` means another vertex in the map's file than in the graph.
    fn is_renumbered(&self, v: Vertex) -> bool {
        self.is_removed(v) || self.removed().first().is_some_and(|first| v >= first.number)
    }

    fn has_numbers_for_names(&self) -> bool {
        let is_number = |(_, name): (Vertex, &str)| name.parse::<u64>().is_ok();
        *self.has_numbers_for_names.get_or_init(|| self.names().any(is_number))
    }

    fn station_names(&self) -> impl Iterator<Item = (Vertex, &'a str)> + use<'a> {
        let stations = self.graph.declared_stations().iter();
        let removed = self.numbered_removed();
        (stations.filter_map(|it| Some((it.vertex, it.name.as_deref()?))))
            .chain(removed.flat_map(|(v, it)| it.stations.iter().map(move |name| (v, &**name))))
    }

    fn vertex_names(&self) -> impl Iterator<Item = (Vertex, &'a str)> + use<'a> {
        let graph = self.graph;
        (graph.vertices().filter_map(|v| Some((v, graph.name(v)?)))).chain(
            self.numbered_removed().filter_map(|(v, it)| Some((v, it.place.name.as_deref()?))),
        )
    }

    fn names(&self) -> impl Iterator<Item = (Vertex, &'a str)> + use<'a> {
        self.station_names().chain(self.vertex_names())
    }

    fn lookup(&self, name: &str) -> Option<Option<Vertex>> {
        let keyed = |key: fn(&str) -> String| index(self.names().map(|(v, name)| (v, key(name))));
        let exact = self.exact.get_or_init(|| keyed(str::to_owned)).get(name);
        let found = exact.or_else(|| self.folded.get_or_init(|| keyed(folded)).get(&folded(name)));
        found.copied().or_else(|| {
            let (kind, name) = name.split_once(':')?;
            self.qualified(&format!("{}:", folded(kind)), name)
        })
    }

    /// Looks among the stations alone, or the vertices alone, as `kind` says.
    fn qualified(&self, kind: &str, name: &str) -> Option<Option<Vertex>> {
        let key = |kind: &str, name: &str| format!("{kind}{}", folded(name));
        let build = || {
            let stations = self.station_names().map(|(v, name)| (v, key(STATION, name)));
            index(stations.chain(self.vertex_names().map(|(v, name)| (v, key(NODE, name)))))
        };
        self.qualified.get_or_init(build).get(&key(kind, name)).copied()
    }

    pub(super) fn why_not(&self, name: &str) -> String {
        const LISTED: usize = 12;
        if self.graph.grid_size().is_some() {
            return "is not a pair of numbers such as (3,4), and a grid has no names".into();
        }
        let first_removed = self.removed().first().map(|first| first.number as usize);
        let other_ways = match first_removed.unwrap_or(self.graph.trip_ends().len()) {
            0 => "a point".to_owned(),
            count => format!("a point, or a vertex from #0 to #{}", count - 1),
        };
        let has = |kind| self.qualified(kind, name).is_some();
        let is_removed = |v| self.removed().iter().any(|it| it.number == v);
        match (self.lookup(name), self.number(name)) {
            (Some(Some(_)), _) => IN_A_ZONE.into(),
            (Some(None), _) if has(STATION) && has(NODE) => format!(
                "is the name of a station and of another node; write {STATION} or {NODE} before it"
            ),
            (Some(None), _) => format!("is the name of several vertices; give {other_ways}"),
            (None, Some(v)) if is_removed(v) => IN_A_ZONE.into(),
            (None, Some(_)) => "may mean two vertices, since the keep-out mask removes an earlier \
                                one; give a name or a point"
                .into(),
            (None, None) => {
                let open = self.names().filter(|&(v, _)| !self.is_removed(v));
                let mut names = open.map(|(_, name)| quoted(name));
                let listed: String = names.by_ref().take(LISTED).map(|name| name + ", ").collect();
                let more = if names.next().is_some() { "another name, " } else { "" };
                format!("is not a place on the map; give {listed}{more}{other_ways}")
            }
        }
    }
}

fn index(names: impl Iterator<Item = (Vertex, String)>) -> HashMap<String, Option<Vertex>> {
    let mut index = HashMap::new();
    for (v, name) in names {
        let one = index.entry(name).or_insert(Some(v));
        *one = one.filter(|&other| other == v);
    }
    index
}
