//! The pairs of a roadmap's vertices that keep vehicles from touching, from crossing each other's
//! lanes, and from sharing a mutex group.
//!
//! Two motions clash if the vehicles touch or their lanes cross. One pair rules out a clash: that
//! of the two starts, or that of the two ends. But a pair also binds vehicles that stand still, so
//! it is used only if it blocks no lane that a vehicle standing on one of the file's own places
//! leaves open. Otherwise each of the lanes gets an *entry*: a second vertex at its start, which
//! only that lane's traffic uses. Entries can exclude each other without binding anyone else.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use veilpath_core::limits::MAX_EXCLUSIONS;
use veilpath_core::{Argument, Message, Place, Vertex, message};

use super::boxes::{Bounds, for_each_overlap};
use super::motion::{Motion, SAME_POINT_METRES, closest_approach, cross};
use super::polyline::{Point, distance, distance_to_leg};
use crate::FormatError;
use crate::error::counted;
use crate::limits::MAX_NEAR_PAIRS;
use crate::text::Text;

/// Absorbs rounding, so that vehicles whose rims just meet do not count as touching.
const RIM_METRES: f64 = 1e-9;

/// Under each name, the edges of a mutex group and the waits on its vertices.
pub(super) type MutexGroups = BTreeMap<Rc<str>, BTreeSet<Motion>>;

/// What [`veilpath_core::Graph::with_exclusions`] takes.
pub(super) struct Exclusions {
    pub pairs: Vec<(Vertex, Vertex)>,
    pub entries: usize,
}

/// A limit that was passed, and what it counts.
struct TooMany(usize, &'static str);

/// Works out the exclusions, and adds the entries to `places` and `edges`. The first `own_places`
/// are those of the file, and the rest lie inside lanes. Without a `radius` a vehicle is a point.
pub(super) fn keep_apart(
    text: &Text,
    places: &mut Vec<Place>,
    own_places: usize,
    edges: &mut Vec<Motion>,
    groups: &MutexGroups,
    radius: Option<f64>,
) -> Result<Exclusions, FormatError> {
    edges.sort_unstable();
    edges.dedup();
    let mut bans = Pairs::default();
    let exclusions = Roadmap::new(places, own_places, edges, radius)
        .ban_clashes(&mut bans)
        .and_then(|()| groups.values().try_for_each(|group| ban_sharing(group, &mut bans)))
        .and_then(|()| add_entries(places, edges, &bans.finish()?))
        .map_err(|TooMany(limit, what)| {
            let remedy: Message = match radius {
                Some(_) => message!["a smaller ", Argument::VehicleRadius],
                None => "fewer lanes that cross, smaller mutex groups".into(),
            };
            let cause = format!("over {limit} {what}, which is more than is accepted; give ");
            text.error(message![cause, remedy, " or a larger ", Argument::Subdivide])
        })?;
    if exclusions.entries > 0 {
        text.warn(format!(
            "a vehicle waits one step before it enters a lane that crosses another, passes too \
             close to a vehicle or leads into a mutex group; that holds for {}",
            counted(exclusions.entries, "lane")
        ));
    }
    Ok(exclusions)
}

/// A set of at most [`MAX_EXCLUSIONS`] unordered pairs.
#[derive(Default)]
struct Pairs<T>(Vec<(T, T)>);

impl<T: Copy + Ord> Pairs<T> {
    fn add(&mut self, a: T, b: T) -> Result<(), TooMany> {
        self.0.extend((a != b).then_some((a.min(b), a.max(b))));
        if self.0.len() > 2 * MAX_EXCLUSIONS {
            self.0 = Self(std::mem::take(&mut self.0)).finish()?;
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Vec<(T, T)>, TooMany> {
        self.0.sort_unstable();
        self.0.dedup();
        match self.0.len() {
            ..=MAX_EXCLUSIONS => Ok(self.0),
            _ => Err(TooMany(MAX_EXCLUSIONS, "pairs of vertices would exclude each other")),
        }
    }
}

/// Motions that no two vehicles may begin at one step. A wait stands for all from its vertex.
type Bans = Pairs<Motion>;

struct Roadmap<'a> {
    places: &'a [Place],
    own_places: usize,
    /// Sorted.
    edges: &'a [Motion],
    /// For each vertex inside a lane, the two next to it.
    sides: Vec<Vec<Vertex>>,
    /// Vehicles touch if their centres are closer than this.
    diameter: f64,
}

impl<'a> Roadmap<'a> {
    fn new(
        places: &'a [Place],
        own_places: usize,
        edges: &'a [Motion],
        radius: Option<f64>,
    ) -> Self {
        let mut sides = vec![Vec::new(); places.len() - own_places];
        for (u, v) in edges.iter().flat_map(|&(u, v)| [(u, v), (v, u)]) {
            if let Some(inner) = (u as usize).checked_sub(own_places) {
                sides[inner].push(v);
            }
        }
        let diameter = (2.0 * radius.unwrap_or(0.0) - RIM_METRES).max(SAME_POINT_METRES);
        Self { places, own_places, edges, sides, diameter }
    }

    fn at(&self, v: Vertex) -> Point {
        self.places[v as usize].position.unwrap_or_default()
    }

    fn line(&self, (from, to): Motion) -> [Point; 2] {
        [self.at(from), self.at(to)]
    }

    fn gap(&self, (u, v): (Vertex, Vertex)) -> f64 {
        distance(self.at(u), self.at(v))
    }

    /// Compares all motions that come near each other. Those without coordinates meet none.
    fn ban_clashes(&self, bans: &mut Bans) -> Result<(), TooMany> {
        let has_position = |v: Vertex| self.places[v as usize].position.is_some();
        let waits = (0..self.places.len() as Vertex).map(|v| ((v, v), false));
        let lines = self.edges.iter().filter_map(|&(u, v)| {
            let is_two_way = self.edges.binary_search(&(v, u)).is_ok();
            (u < v || !is_two_way).then_some(((u, v), is_two_way))
        });
        let mut items: Vec<_> = (waits.chain(lines))
            .filter(|&((u, v), _)| has_position(u) && has_position(v))
            .map(|item| (Bounds::around(self.line(item.0), self.diameter / 2.0), item))
            .collect();
        let motions = |&((u, v), is_two_way): &(Motion, bool)| {
            [(u, v), (v, u)].into_iter().take(1 + usize::from(is_two_way))
        };
        let mut compared = 0;
        for_each_overlap(&mut items, &mut |first, second| {
            compared += 1;
            if compared > MAX_NEAR_PAIRS {
                return Err(TooMany(MAX_NEAR_PAIRS, "pairs of edges and vertices lie close"));
            }
            let are_lanes = first.0.0 != first.0.1 && second.0.0 != second.0.1;
            let do_cross = are_lanes && cross(self.line(first.0), self.line(second.0));
            let pairs = motions(first).flat_map(|a| motions(second).map(move |b| (a, b)));
            pairs
                .filter(|&(a, b)| {
                    do_cross || closest_approach(self.line(a), self.line(b)) < self.diameter
                })
                .try_for_each(|(a, b)| self.ban(a, b, bans))
        })
    }

    /// Rules out two motions that clash.
    fn ban(&self, a: Motion, b: Motion, bans: &mut Bans) -> Result<(), TooMany> {
        let ends = [(a.0, b.0), (a.1, b.1)].map(|(u, v)| (u.min(v), u.max(v)));
        if a.0 == a.1 && b.0 == b.1 {
            return bans.add(a, b);
        } else if ends.iter().any(|&pair| self.gap(pair) < self.diameter) {
            // The two waits on that pair clash too, and see to it.
            return Ok(());
        }
        let harmless = ends.into_iter().filter(|&pair| self.is_harmless(pair));
        match harmless.min_by(|&p, &q| self.gap(p).total_cmp(&self.gap(q)).then(p.cmp(&q))) {
            Some((u, v)) => bans.add((u, u), (v, v)),
            None => bans.add(a, b),
        }
    }

    /// Whether `high` lies inside a lane, and `low` does too or is in that lane's way in any case.
    fn is_harmless(&self, (low, high): (Vertex, Vertex)) -> bool {
        let is_blocked =
            |&side: &Vertex| distance_to_leg(self.at(low), self.line((high, side))) < self.diameter;
        (high as usize).checked_sub(self.own_places).is_some_and(|inner| {
            low as usize >= self.own_places || self.sides[inner].iter().any(is_blocked)
        })
    }
}

/// An edge that starts on a vertex of the group needs no ban of its own.
fn ban_sharing(group: &BTreeSet<Motion>, bans: &mut Bans) -> Result<(), TooMany> {
    let is_needed = |&&(from, to): &&Motion| from == to || !group.contains(&(from, from));
    let held: Vec<Motion> = group.iter().filter(is_needed).copied().collect();
    (1..held.len()).try_for_each(|at| held[..at].iter().try_for_each(|&it| bans.add(it, held[at])))
}

/// Gives each edge that has a ban its entry, and restates the `bans` as pairs of vertices.
fn add_entries(
    places: &mut Vec<Place>,
    edges: &mut Vec<Motion>,
    bans: &[(Motion, Motion)],
) -> Result<Exclusions, TooMany> {
    let mut lanes: Vec<Motion> =
        bans.iter().flat_map(|&(a, b)| [a, b]).filter(|(from, to)| from != to).collect();
    lanes.sort_unstable();
    lanes.dedup();
    let first = places.len() as Vertex;
    let entries_before =
        |motion: Motion| first + lanes.partition_point(|&it| it < motion) as Vertex;
    // The vertices on which a motion can begin.
    let starts = |(from, to): Motion| match lanes.binary_search(&(from, to)) {
        Ok(index) => (0..0).chain([first + index as Vertex]),
        Err(_) if from != to => (0..0).chain([from]),
        Err(_) => (entries_before((from, 0))..entries_before((from + 1, 0))).chain([from]),
    };
    let mut pairs = Pairs::default();
    let mut ban = |a, b| starts(a).try_for_each(|u| starts(b).try_for_each(|v| pairs.add(u, v)));
    bans.iter().try_for_each(|&(a, b)| ban(a, b))?;
    for &(from, to) in &lanes {
        ban((from, to), (from, from))?;
        // With an entry in between, a meeting head-on is not a swap.
        if edges.binary_search(&(to, from)).is_ok() {
            ban((from, to), (to, from))?;
        }
    }
    edges.retain(|edge| lanes.binary_search(edge).is_err());
    for (&(from, to), entry) in lanes.iter().zip(first..) {
        places.push(Place { name: None, position: places[from as usize].position });
        edges.extend([(from, entry), (entry, from), (entry, to)]);
    }
    Ok(Exclusions { pairs: pairs.finish()?, entries: lanes.len() })
}
