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
use super::polyline::{Curve, Point, distance, distance_to_leg};
use crate::FormatError;
use crate::error::counted;
use crate::limits::MAX_NEAR_PAIRS;
use crate::text::Text;

/// Absorbs rounding, so that vehicles whose rims just meet do not count as touching.
const RIM_METRES: f64 = 1e-9;

/// What a roadmap's vertices and edges do not say about where vehicles meet.
#[derive(Default)]
pub(super) struct Ground {
    /// So many of the first vertices are the file's own. The rest lie inside lanes.
    pub own_places: usize,
    /// For each vertex, a bit for each floor that it may be on.
    pub floors: Vec<u64>,
    /// The courses of curved edges. One serves an edge and its opposite.
    pub curves: Vec<(Motion, Curve)>,
    /// Under each name, the edges of a mutex group and the waits on its vertices.
    pub groups: BTreeMap<Rc<str>, BTreeSet<Motion>>,
}

/// What [`veilpath_core::Graph::with_exclusions`] takes.
pub(super) struct Exclusions {
    pub pairs: Vec<(Vertex, Vertex)>,
    pub entries: usize,
}

/// A limit that was passed, and what it counts.
struct TooMany(usize, &'static str);

const TOO_MANY_PAIRS: TooMany =
    TooMany(MAX_EXCLUSIONS, "pairs of vertices would exclude each other");

/// Works out the exclusions, and adds the entries to `places` and `edges`. Without a `radius` a
/// vehicle is a point.
pub(super) fn keep_apart(
    text: &Text,
    places: &mut Vec<Place>,
    edges: &mut Vec<Motion>,
    ground: &Ground,
    radius: Option<f64>,
) -> Result<Exclusions, FormatError> {
    edges.sort_unstable();
    edges.dedup();
    let mut bans = Pairs::default();
    let exclusions = Roadmap::new(places, edges, ground, radius)
        .ban_clashes(&mut bans)
        .and_then(|()| ban_sharing(ground, &mut bans))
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
            _ => Err(TOO_MANY_PAIRS),
        }
    }
}

/// Motions that no two vehicles may begin at one step. A wait stands for all from its vertex.
type Bans = Pairs<Motion>;

/// A way in which a vehicle can spend a step. A curved edge has its straight line too, which is
/// what a plan shows.
struct Track<'a> {
    ends: Motion,
    /// Whether it is driven forwards, and whether backwards.
    is_driven: [bool; 2],
    curve: Option<&'a Curve>,
}

impl Track<'_> {
    /// Its points, of which those of a straight track are `line`, and how far it may stray from them.
    fn course<'c>(&'c self, line: &'c [Point; 2]) -> (&'c [Point], f64) {
        self.curve.map_or((line, 0.0), |curve| (&curve.points, curve.slack))
    }
}

struct Roadmap<'a> {
    places: &'a [Place],
    /// Sorted.
    edges: &'a [Motion],
    ground: &'a Ground,
    /// For each vertex inside a lane, the two next to it.
    sides: Vec<Vec<Vertex>>,
    /// Vehicles touch if their centres are closer than this.
    diameter: f64,
}

impl<'a> Roadmap<'a> {
    fn new(
        places: &'a [Place],
        edges: &'a [Motion],
        ground: &'a Ground,
        radius: Option<f64>,
    ) -> Self {
        let mut sides = vec![Vec::new(); places.len() - ground.own_places];
        for (u, v) in edges.iter().flat_map(|&(u, v)| [(u, v), (v, u)]) {
            if let Some(inner) = (u as usize).checked_sub(ground.own_places) {
                sides[inner].push(v);
            }
        }
        let diameter = (2.0 * radius.unwrap_or(0.0) - RIM_METRES).max(SAME_POINT_METRES);
        Self { places, edges, ground, sides, diameter }
    }

    fn at(&self, v: Vertex) -> Point {
        self.places[v as usize].position.unwrap_or_default()
    }

    fn line(&self, (from, to): Motion) -> [Point; 2] {
        [self.at(from), self.at(to)]
    }

    fn share_floor(&self, a: Motion, b: Motion) -> bool {
        let floors = &self.ground.floors;
        let [a, b] = [a, b].map(|(from, to)| floors[from as usize] | floors[to as usize]);
        a & b != 0
    }

    fn gap(&self, (u, v): (Vertex, Vertex)) -> f64 {
        if self.share_floor((u, u), (v, v)) { distance(self.at(u), self.at(v)) } else { f64::MAX }
    }

    /// Every track, with the rectangle that a vehicle on it sweeps. One without coordinates has none.
    fn tracks(&self) -> Vec<(Bounds, Track<'a>)> {
        let is_edge = |edge: Motion| self.edges.binary_search(&edge).is_ok();
        let has_position = |v: Vertex| self.places[v as usize].position.is_some();
        let waits = (0..self.places.len() as Vertex).map(|v| (v, v));
        let lines = self.edges.iter().copied().filter(|&(u, v)| u < v || !is_edge((v, u)));
        let ground: &'a Ground = self.ground;
        let curves = ground.curves.iter().map(|(ends, curve)| (*ends, Some(curve)));
        let mut tracks = Vec::new();
        for (ends @ (u, v), curve) in waits.chain(lines).map(|ends| (ends, None)).chain(curves) {
            if has_position(u) && has_position(v) {
                let is_driven = [u == v || is_edge(ends), is_edge((v, u))];
                let (track, line) = (Track { ends, is_driven, curve }, self.line(ends));
                let (points, slack) = track.course(&line);
                tracks.push((Bounds::around(points, self.diameter / 2.0 + slack), track));
            }
        }
        tracks
    }

    /// Compares all tracks that come near each other.
    fn ban_clashes(&self, bans: &mut Bans) -> Result<(), TooMany> {
        let mut compared = 0;
        for_each_overlap(&mut self.tracks(), &mut |first: &Track, second: &Track| {
            // Two curves take about as long as this many pairs of straight lines.
            compared +=
                [first, second].map(|it| it.curve.map_or(1, |_| 8)).iter().product::<usize>();
            if compared > MAX_NEAR_PAIRS {
                return Err(TooMany(MAX_NEAR_PAIRS, "pairs of edges and vertices lie close"));
            }
            self.compare(first, second, bans)
        })
    }

    fn compare(&self, first: &Track, second: &Track, bans: &mut Bans) -> Result<(), TooMany> {
        if !self.share_floor(first.ends, second.ends) {
            return Ok(());
        }
        let lines = [self.line(first.ends), self.line(second.ends)];
        let ((one, slack), (other, more)) = (first.course(&lines[0]), second.course(&lines[1]));
        // Points that pass each other in a turn are no clash, however near they come.
        let reach =
            self.diameter + if self.diameter > SAME_POINT_METRES { slack + more } else { 0.0 };
        let do_cross = [first, second].iter().all(|it| it.ends.0 != it.ends.1) && cross(one, other);
        let motion = |&Track { ends: (u, v), .. }: &Track, way: usize| [(u, v), (v, u)][way];
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (a, b) = (motion(first, i), motion(second, j));
            // A swap is ruled out in any case.
            if first.is_driven[i]
                && second.is_driven[j]
                && a != (b.1, b.0)
                && (do_cross || closest_approach(one, other, i != j) < reach)
            {
                self.ban(a, b, bans)?;
            }
        }
        Ok(())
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
        (high as usize).checked_sub(self.ground.own_places).is_some_and(|inner| {
            low as usize >= self.ground.own_places || self.sides[inner].iter().any(is_blocked)
        })
    }
}

/// An edge that starts on a vertex of the group needs no ban of its own.
fn ban_sharing(ground: &Ground, bans: &mut Bans) -> Result<(), TooMany> {
    let mut count = 0;
    for group in ground.groups.values() {
        let is_needed = |&&(from, to): &&Motion| from == to || !group.contains(&(from, from));
        let held: Vec<Motion> = group.iter().filter(is_needed).copied().collect();
        count += held.len() * held.len().saturating_sub(1) / 2;
        if count > MAX_EXCLUSIONS {
            return Err(TOO_MANY_PAIRS);
        }
        for (at, &motion) in held.iter().enumerate() {
            held[..at].iter().try_for_each(|&earlier| bans.add(earlier, motion))?;
        }
    }
    Ok(())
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
