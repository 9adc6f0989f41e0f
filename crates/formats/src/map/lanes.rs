//! From a roadmap as any file gives it to a graph: lanes are masked, cut into steps, and kept apart.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use veilpath_core::{Argument, Graph, Place, Station, Vertex, message};

use super::MapOptions;
use super::exclusions::{Exclusions, Ground, keep_apart};
use super::keep_out::{Mask, forbids_nothing};
use super::motion::{CURVE_LEGS, Motion};
use super::polyline::{Point, Polyline};
use crate::FormatError;
use crate::error::{counted, listed};
use crate::limits::MAX_SUBDIVIDED_VERTICES;
use crate::notes::{MapNotes, RemovedPlace};
use crate::text::Text;

/// Lengths in this ratio draw a warning. It is above that of a square's diagonal to its side.
const UNEQUAL: f64 = 1.5;

/// A one-way lane between two places.
#[derive(Clone)]
pub(super) struct Lane {
    pub from: Vertex,
    pub to: Vertex,
    /// The points that a curved lane passes between its ends.
    pub bends: Vec<Point>,
    /// The name of its mutex group.
    pub mutex: Option<Rc<str>>,
}

impl Lane {
    pub fn straight(from: Vertex, to: Vertex) -> Self {
        Self { from, to, bends: Vec::new(), mutex: None }
    }
}

/// What every reader of a roadmap gives. All its vertex numbers are indices of `places`.
#[derive(Default)]
pub(super) struct LaneMap {
    pub places: Vec<Place>,
    pub lanes: Vec<Lane>,
    pub stations: Vec<Station>,
    /// The places that are in a mutex group, each after the group's name.
    pub mutex_places: Vec<(Rc<str>, Vertex)>,
    /// For each name of a place whose floor is known, one bit that stands for that floor.
    pub floors: HashMap<String, u64>,
    /// What our own file lists. They stand for the geometry, unless an option changes that.
    pub stored: Option<Exclusions>,
}

impl LaneMap {
    /// Leaves out what `mask` forbids, cuts long lanes, and works out the exclusions.
    pub fn into_graph(
        mut self,
        text: &Text,
        options: &MapOptions,
        mask: Option<Mask>,
        notes: &mut MapNotes,
    ) -> Result<Graph, FormatError> {
        let before = self.lanes.len();
        self.lanes.retain(|lane| lane.from != lane.to);
        if self.lanes.len() < before {
            let loops = counted(before - self.lanes.len(), "lane");
            text.warn(format!("left out {loops} from a vertex to itself; waiting needs none"));
        }
        let radius = options.vehicle_radius;
        if radius.is_some() {
            self.require_positions(text, Argument::VehicleRadius)?;
        }
        if let Some(mask) = mask {
            self.require_positions(text, Argument::KeepOut)?;
            notes.removed = self.keep_out(text, &mask, radius)?;
            notes.is_in_zone = Some(Box::new(move |at| mask.touches([at, at], None)));
        }
        let stored = self.stored.take().filter(|_| options.reshaping().is_none());
        let floor = |place: &Place| place.name.as_ref().and_then(|name| self.floors.get(name));
        let floors = self.places.iter().map(|it| floor(it).copied().unwrap_or(u64::MAX)).collect();
        let mut ground = Ground { own_places: self.places.len(), floors, ..Ground::default() };
        for (name, v) in self.mutex_places.drain(..) {
            ground.groups.entry(name).or_default().insert((v, v));
        }
        let mut edges = match options.subdivide {
            Some(longest) => {
                self.require_positions(text, Argument::Subdivide)?;
                self.subdivide(text, longest, &mut ground)?
            }
            None => {
                if stored.as_ref().is_none_or(|it| it.entries == 0) {
                    self.warn_of_shapes(text);
                }
                for lane in &self.lanes {
                    let edge = (lane.from, lane.to);
                    if let Some(name) = &lane.mutex {
                        ground.groups.entry(name.clone()).or_default().insert(edge);
                    }
                    let curve = self.course(lane).and_then(|it| it.curve(0, 1, CURVE_LEGS));
                    ground.curves.extend(curve.map(|curve| (edge, curve)));
                }
                self.lanes.iter().map(|lane| (lane.from, lane.to)).collect()
            }
        };
        let Exclusions { pairs, entries } = match stored {
            Some(stored) => stored,
            None => keep_apart(text, &mut self.places, &mut edges, &ground, radius)?,
        };
        Graph::roadmap(self.places, &edges)
            .and_then(|graph| graph.with_stations(self.stations)?.with_exclusions(&pairs, entries))
            .map_err(|cause| text.error(cause))
    }

    /// The course of `lane`, if both its ends have coordinates.
    fn course(&self, lane: &Lane) -> Option<Polyline> {
        let [from, to] = [lane.from, lane.to].map(|v| self.places[v as usize].position);
        Some(Polyline::new([&[from?], &lane.bends[..], &[to?]].concat()))
    }

    fn label(&self, v: usize) -> String {
        self.places[v].name.clone().unwrap_or_else(|| format!("#{v}"))
    }

    fn require_positions(&self, text: &Text, option: Argument) -> Result<(), FormatError> {
        let lacking = (0..self.places.len()).filter(|&v| self.places[v].position.is_none());
        match listed(lacking.map(|v| self.label(v))) {
            names if names.is_empty() => Ok(()),
            names => Err(text.error(message![
                option,
                format!(" needs coordinates for every vertex, and there are none for {names}")
            ])),
        }
    }

    fn warn_of_shapes(&self, text: &Text) {
        let lengths = self.lanes.iter().filter_map(|lane| Some(self.course(lane)?.length()));
        let (shortest, longest) = lengths
            .fold((f64::MAX, 0.0_f64), |(low, high), length| (low.min(length), high.max(length)));
        if longest > 0.0 && longest >= shortest * UNEQUAL {
            text.warn(message![
                format!(
                    "the edges are of very unequal length, so the fewest steps may be a long way: \
                     every lane takes one step, though they are {shortest:.2} m to {longest:.2} m \
                     long; "
                ),
                Argument::Subdivide,
                " cuts long lanes into several steps"
            ]);
        }
        let curved = self.lanes.iter().filter(|lane| !lane.bends.is_empty()).count();
        if curved > 0 {
            text.warn(message![
                format!("a step is a straight line, so the curves of {} ", counted(curved, "lane")),
                "are lost; ",
                Argument::Subdivide,
                " puts vertices along them"
            ]);
        }
    }

    /// A lane goes whole, so that no stub of it leads up to a zone.
    fn keep_out(
        &mut self,
        text: &Text,
        mask: &Mask,
        radius: Option<f64>,
    ) -> Result<Vec<RemovedPlace>, FormatError> {
        let touches = |from, to| mask.touches([from, to], radius);
        let is_closed = |place: &Place| place.position.is_some_and(|at| touches(at, at));
        let closed: Vec<bool> = self.places.iter().map(is_closed).collect();
        if !closed.contains(&false) && !closed.is_empty() {
            return Err(text.error(message![Argument::KeepOut, " forbids every vertex"]));
        }
        let is_open = |lane: &Lane| {
            let is_clear =
                |line: Polyline| !line.points().windows(2).any(|leg| touches(leg[0], leg[1]));
            !closed[lane.from as usize]
                && !closed[lane.to as usize]
                && self.course(lane).is_some_and(is_clear)
        };
        let open: Vec<Lane> = self.lanes.iter().filter(|lane| is_open(lane)).cloned().collect();
        let lanes = self.lanes.len() - open.len();
        let names = listed((0..closed.len()).filter(|&v| closed[v]).map(|v| self.label(v)));
        text.warn(match (lanes, names.is_empty()) {
            (0, true) => forbids_nothing(),
            (_, true) => message![Argument::KeepOut, " closes ", counted(lanes, "lane")],
            (_, false) => message![
                Argument::KeepOut,
                format!(" closes {} and removes {names}; ", counted(lanes, "lane")),
                "the remaining vertices are numbered without gaps"
            ],
        });
        self.lanes = open;
        let removed = self.remove_places(&closed);
        let stations = listed(removed.iter().flat_map(|it| &it.stations));
        if !stations.is_empty() {
            text.warn(message![Argument::KeepOut, " removes the stations ", stations]);
        }
        Ok(removed)
    }

    /// No lane may end at a place that is removed.
    fn remove_places(&mut self, is_removed: &[bool]) -> Vec<RemovedPlace> {
        let (mut numbers, mut removed) = (Vec::with_capacity(is_removed.len()), Vec::new());
        for (place, number) in std::mem::take(&mut self.places).into_iter().zip(0..) {
            numbers.push(self.places.len() as Vertex);
            match is_removed[number as usize] {
                true => removed.push(RemovedPlace { number, place, stations: Vec::new() }),
                false => self.places.push(place),
            }
        }
        for station in &self.stations {
            if let Ok(at) = removed.binary_search_by_key(&station.vertex, |it| it.number) {
                removed[at].stations.extend(station.name.clone());
            }
        }
        for lane in &mut self.lanes {
            (lane.from, lane.to) = (numbers[lane.from as usize], numbers[lane.to as usize]);
        }
        self.mutex_places.retain(|&(_, v)| !is_removed[v as usize]);
        self.mutex_places.iter_mut().for_each(|(_, v)| *v = numbers[*v as usize]);
        self.stations.retain(|station| !is_removed[station.vertex as usize]);
        for station in &mut self.stations {
            station.vertex = numbers[station.vertex as usize];
        }
        removed
    }

    /// Cuts lanes into equal parts. Lanes that take one course, in either direction, share their
    /// new vertices, so that members cannot pass through each other.
    fn subdivide(
        &mut self,
        text: &Text,
        longest: f64,
        ground: &mut Ground,
    ) -> Result<Vec<Motion>, FormatError> {
        if !(longest > 0.0 && longest.is_finite()) {
            let given = Argument::Subdivide.with(longest);
            return Err(text.error(message![given, " is not accepted; give metres above 0"]));
        }
        let corridors = self.corridors(text)?;
        let parts = |it: &Corridor| ((it.course.length() / longest - 1e-9).ceil() as usize).max(1);
        // A vertex counts once for each mutex group that lists it.
        let adds = |it: &Corridor| (parts(it) - 1).saturating_mul(it.mutexes.len().max(1));
        let added = corridors.iter().map(adds).fold(0, usize::saturating_add);
        if added > MAX_SUBDIVIDED_VERTICES {
            return Err(text.error(message![
                format!(
                    "cutting the lanes would add {added} vertices, and at most \
                     {MAX_SUBDIVIDED_VERTICES} are accepted; give a larger "
                ),
                Argument::Subdivide
            ]));
        }
        let mut edges = Vec::new();
        for corridor in &corridors {
            let (first, parts) = (self.places.len() as Vertex, parts(corridor));
            let place =
                |part| Place { name: None, position: Some(corridor.course.at(part, parts)) };
            self.places.extend((1..parts).map(place));
            let [low, high] = corridor.ends;
            let chain = [low].into_iter().chain(first..self.places.len() as Vertex).chain([high]);
            let floors = ground.floors[low as usize] | ground.floors[high as usize];
            ground.floors.resize(self.places.len(), floors);
            let first_edge = edges.len();
            for (part, (from, to)) in chain.clone().zip(chain.skip(1)).enumerate() {
                let curve = corridor.course.curve(part, parts, CURVE_LEGS);
                ground.curves.extend(curve.map(|curve| ((from, to), curve)));
                edges.extend(corridor.is_driven[0].then_some((from, to)));
                edges.extend(corridor.is_driven[1].then_some((to, from)));
            }
            for name in &corridor.mutexes {
                let inner = (first..self.places.len() as Vertex).map(|v| (v, v));
                let held = inner.chain(edges[first_edge..].iter().copied());
                ground.groups.entry(name.clone()).or_default().extend(held);
            }
        }
        Ok(edges)
    }

    /// The different courses of the lanes, in the order of their ends.
    fn corridors(&self, text: &Text) -> Result<Vec<Corridor>, FormatError> {
        /// Each lane is compared with every course between its ends.
        const MAX_COURSES: usize = 64;
        let mut by_ends: HashMap<[Vertex; 2], Vec<Corridor>> = HashMap::new();
        for lane in &self.lanes {
            let Some(course) = self.course(lane) else { continue };
            let is_downward = lane.from > lane.to;
            let course = if is_downward { course.reversed() } else { course };
            let ends = [lane.from.min(lane.to), lane.from.max(lane.to)];
            let known = by_ends.entry(ends).or_default();
            let at = known.iter().position(|it| it.course.follows(&course)).unwrap_or(known.len());
            if at == MAX_COURSES {
                let names = listed(ends.map(|v| self.label(v as usize)));
                return Err(text.error(format!("over {MAX_COURSES} different lanes join {names}")));
            } else if at == known.len() {
                known.push(Corridor {
                    ends,
                    course,
                    is_driven: [false; 2],
                    mutexes: BTreeSet::new(),
                });
            }
            known[at].is_driven[usize::from(is_downward)] = true;
            known[at].mutexes.extend(lane.mutex.clone());
        }
        let mut corridors: Vec<Corridor> = by_ends.into_values().flatten().collect();
        corridors.sort_by_key(|corridor| corridor.ends);
        Ok(corridors)
    }
}

/// The ground that some lanes share, from the end with the lower number to the other.
struct Corridor {
    ends: [Vertex; 2],
    course: Polyline,
    /// Whether a lane leads along it, and whether one leads back.
    is_driven: [bool; 2],
    /// The mutex groups of those lanes.
    mutexes: BTreeSet<Rc<str>>,
}
