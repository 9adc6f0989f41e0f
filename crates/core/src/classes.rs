//! Classes of stations: the public symmetry from which a group follows without any draw.

use std::collections::{HashMap, HashSet};

use crate::limits::MAX_STEPS;
use crate::{Cell, Graph, Member, Station, Vertex};

/// Stations that are used alike, and so can stand in for each other.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Class {
    /// Its name, which no other class has.
    pub name: String,
    /// Its stations. Their order decides which trips are rotations of each other.
    pub stations: Vec<Station>,
    /// The steps for which a group stays after all its members have arrived here.
    pub dwell: u32,
}

impl Class {
    /// A class with no dwell.
    pub fn new(name: impl Into<String>, stations: Vec<Station>) -> Self {
        Self { name: name.into(), stations, dwell: 0 }
    }

    /// The vertices of its stations, in order.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = Vertex> + Clone {
        self.stations.iter().map(|station| station.vertex)
    }
}

/// Where a station stands among the classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StationIndex {
    /// The index of its class.
    pub class: usize,
    /// Its index within that class.
    pub station: usize,
}

/// Why a list of classes is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ClassError {
    /// There is no class, or no class has a station.
    #[error("there are no classes; give at least one, with at least one station")]
    Empty,
    /// The class of this index has a blank name, or that of an earlier class.
    #[error("class {0} needs a name that no other class has")]
    Name(usize),
    /// A class differs in size from most others.
    #[error("class {class} has {size} stations and others have {k}; all need the same number")]
    Size {
        /// Its index.
        class: usize,
        /// Its stations.
        size: usize,
        /// The most common size.
        k: usize,
    },
    /// The dwell of the class of this index is longer than any plan.
    #[error("the dwell of class {0} is too long; at most {MAX_STEPS} steps are accepted")]
    Dwell(usize),
    /// A station is no vertex of the map.
    #[error("station {} of class {} is not on the map", .0.station, .0.class)]
    OffMap(StationIndex),
    /// Two stations are on one vertex.
    #[error("classes {} and {} list the same place; list each place once", .0.class, .1.class)]
    Repeated(StationIndex, StationIndex),
    /// Two stations of one class [exclude](Graph::excludes) each other, so no group fits on it.
    #[error("at stations {} and {} of class {} vehicles could touch or share a mutex group", .0.station, .1.station, .0.class)]
    TooClose(StationIndex, StationIndex),
}

/// Classes of k stations each, with no vertex in two of them. All of it is public.
///
/// A trip from station `a` of class A to station `b` of class B is published as its k
/// **rotations**, the trips from `A[a + j]` to `B[b + j]` with indices modulo k. Each of them has
/// the same rotations, so the group says nothing about which is real.
///
/// ```
/// use veilpath_core::{Class, Classes, Graph, Member, Station};
///
/// let graph = Graph::from_ascii("........")?;
/// let class = |name, vertices: [u32; 2]| Class::new(name, vertices.map(Station::new).to_vec());
/// let classes = Classes::new(&graph, vec![class("docks", [0, 2]), class("racks", [5, 7])])?;
///
/// let group = classes.rotations(Member { start: 2, goal: 5 }).unwrap();
/// assert_eq!(group, [Member { start: 0, goal: 7 }, Member { start: 2, goal: 5 }]);
/// assert!(classes.is_rotation(&group));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Classes {
    classes: Vec<Class>,
    stations: HashMap<Vertex, (StationIndex, Cell)>,
}

impl Classes {
    /// Takes `classes` of vertices of `graph`, and keeps their order.
    pub fn new(graph: &Graph, classes: Vec<Class>) -> Result<Self, ClassError> {
        let k = most_common_size(&classes).ok_or(ClassError::Empty)?;
        let (mut names, mut stations) = (HashSet::new(), HashMap::new());
        for (class, it) in classes.iter().enumerate() {
            if it.name.trim().is_empty() || !names.insert(it.name.trim()) {
                return Err(ClassError::Name(class));
            }
            if it.stations.len() != k {
                return Err(ClassError::Size { class, size: it.stations.len(), k });
            }
            if it.dwell as usize > MAX_STEPS {
                return Err(ClassError::Dwell(class));
            }
            for (station, vertex) in it.vertices().enumerate() {
                let index = StationIndex { class, station };
                if !graph.vertices().contains(&vertex) {
                    return Err(ClassError::OffMap(index));
                }
                if let Some((first, _)) = stations.insert(vertex, (index, graph.cell(vertex))) {
                    return Err(ClassError::Repeated(first, index));
                }
                let mut excluded = Vec::new();
                graph.for_each_excluded(vertex, |v| excluded.extend(stations.get(&v).copied()));
                if let Some(&(first, _)) = excluded.iter().find(|(it, _)| it.class == class) {
                    return Err(ClassError::TooClose(first, index));
                }
            }
        }
        Ok(Self { classes, stations })
    }

    /// The number of stations in each class, which is the number of members in each group.
    pub fn k(&self) -> usize {
        self.classes[0].stations.len()
    }

    /// Every class, in order. There is at least one.
    pub fn all(&self) -> &[Class] {
        &self.classes
    }

    /// The class of the station on `vertex`, and the station's index within it.
    pub fn find(&self, vertex: Vertex) -> Option<StationIndex> {
        self.stations.get(&vertex).map(|&(index, _)| index)
    }

    /// Whether every station is where it was on the map that the classes were made for.
    pub fn is_on(&self, graph: &Graph) -> bool {
        self.stations.iter().all(|(&vertex, &(_, cell))| graph.vertex_at(cell) == Some(vertex))
    }

    /// The k rotations of `trip` as they are published, sorted by the coordinates of their starts.
    /// `None` if an end is in no class.
    pub fn rotations(&self, trip: Member) -> Option<Vec<Member>> {
        let [starts, goals] = [trip.start, trip.goal].map(|vertex| {
            let StationIndex { class, station } = self.find(vertex)?;
            Some(self.classes[class].vertices().cycle().skip(station).take(self.k()))
        });
        let mut group: Vec<_> =
            starts?.zip(goals?).map(|(start, goal)| Member { start, goal }).collect();
        group.sort_by_cached_key(|member| self.stations[&member.start].1);
        Some(group)
    }

    /// Whether `group` is exactly the k rotations of one trip, in any order.
    pub fn is_rotation(&self, group: &[Member]) -> bool {
        let whole = group.first().and_then(|&trip| self.rotations(trip));
        let members: HashSet<_> = group.iter().collect();
        whole.is_some_and(|whole| {
            whole.len() == group.len() && whole.iter().all(|member| members.contains(member))
        })
    }
}

/// Of sizes that are equally common the larger is taken, since a row is more easily lost than added.
fn most_common_size(classes: &[Class]) -> Option<usize> {
    let mut counts = HashMap::new();
    for class in classes.iter().filter(|class| !class.stations.is_empty()) {
        *counts.entry(class.stations.len()).or_insert(0usize) += 1;
    }
    counts.into_iter().max_by_key(|&(size, count)| (count, size)).map(|(size, _)| size)
}
