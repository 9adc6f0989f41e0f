//! What a map's files say beyond its graph.

use std::fmt;
use std::panic::RefUnwindSafe;

use veilpath_core::{Cell, Graph, Member, Place, Vertex};

/// Whether a point in metres is in a keep-out zone.
pub(crate) type ZoneTest = Box<dyn Fn([f64; 2]) -> bool + Send + Sync + RefUnwindSafe>;

/// What a map's files say beyond its graph. It is no part of the public map, and changes no plan:
/// it lets readers refuse a place, and name a cause.
#[derive(Default)]
pub struct MapNotes {
    /// The vertices that a keep-out mask took from a roadmap, in the file's order.
    pub(crate) removed: Vec<RemovedPlace>,
    /// Only a roadmap has it, since a grid has closed cells.
    pub(crate) is_in_zone: Option<ZoneTest>,
    /// Whether every wall of a ROS map is known to be occupied in all its pixels.
    pub(crate) are_walls_solid: bool,
    pub(crate) greys: Option<Greys>,
}

pub(crate) struct RemovedPlace {
    /// Its number in the file.
    pub number: Vertex,
    pub place: Place,
    /// The names of its stations.
    pub stations: Vec<String>,
}

/// The greys to which ROS gives a cost, and which are walls here.
pub(crate) struct Greys {
    /// `scale` or `raw`.
    pub mode: &'static str,
    /// For each cell, row by row, whether it would be free if they were.
    pub free: Vec<bool>,
}

impl Greys {
    fn cause(&self) -> String {
        format!("the greys to which {} mode gives a cost are walls here", self.mode)
    }
}

impl MapNotes {
    /// Why a trip has no route on the map's `graph`, if it would have one in ROS.
    pub fn why_unreachable(&self, graph: &Graph, trip: Member) -> Option<String> {
        let (greys, (width, height)) = self.greys.as_ref().zip(graph.grid_size())?;
        if graph.reaches(trip.start, trip.goal) {
            return None;
        }
        let mut free = greys.free.clone();
        for cell in graph.closed_cells() {
            *free.get_mut((cell.y * width + cell.x) as usize)? = false;
        }
        let open = Graph::grid(width, height, &free).ok()?;
        let [start, goal] = [trip.start, trip.goal].map(|v| open.vertex_at(graph.cell(v)));
        open.reaches(start?, goal?).then(|| greys.cause())
    }

    /// Why `cell` is a wall, if it would be none in ROS.
    pub(crate) fn why_wall(&self, graph: &Graph, cell: Cell) -> Option<String> {
        let (greys, (width, _)) = self.greys.as_ref().zip(graph.grid_size())?;
        greys.free.get((cell.y * width + cell.x) as usize)?.then(|| greys.cause())
    }
}

/// Notes are equal if they are one map's, or if neither says anything.
impl PartialEq for MapNotes {
    fn eq(&self, other: &Self) -> bool {
        let is_empty =
            |it: &Self| it.is_in_zone.is_none() && it.greys.is_none() && !it.are_walls_solid;
        std::ptr::eq(self, other) || (is_empty(self) && is_empty(other))
    }
}

impl fmt::Debug for MapNotes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MapNotes").finish_non_exhaustive()
    }
}
