//! One sensor applied to one graph. An entry sees, and is seen, as the vertex at which it lies.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use crate::limits::{MAX_RADIUS, MAX_TABLE_PAIRS, within};
use crate::spatial_index::SpatialIndex;
use crate::{Cell, Graph, ModelError, Sensor, Vertex};

/// Absorbs rounding, so that a vertex exactly on the rim of a view is inside it.
const RIM: f64 = 1e-9;

/// The lists of all views together keep this many vertices, which is 512 MB. Further lists are
/// worked out each time.
const MAX_KEPT_VERTICES: usize = 1 << 27;

#[derive(Debug)]
pub(crate) enum View {
    /// The square on a grid, or radius 0 anywhere: needs no lists.
    Square(u32),
    /// A symmetric view, whose sorted lists are worked out when first asked for.
    Lazy {
        sensor: Sensor,
        lists: Vec<OnceLock<Box<[Vertex]>>>,
        kept: Arc<AtomicUsize>,
        /// The list that [`View::sees`] last needed and could not keep, after its centre.
        latest: Mutex<Option<(Vertex, Vec<Vertex>)>>,
        /// For a view in space on a roadmap, built when the first list is.
        index: OnceLock<SpatialIndex>,
    },
    /// Sorted lists of what each vertex sees, and of where it is seen from.
    Table { seen: Vec<Vec<Vertex>>, seers: Vec<Vec<Vertex>> },
}

impl View {
    /// `kept` counts the vertices in the lists of this view and its fellows.
    pub(crate) fn new(
        graph: &Graph,
        sensor: &Sensor,
        kept: &Arc<AtomicUsize>,
    ) -> Result<Self, ModelError> {
        let radius = match *sensor {
            Sensor::Square(radius) | Sensor::Disc(radius) | Sensor::Sight(radius) => radius,
            Sensor::Hops(hops) => f64::from(hops),
            Sensor::Table(ref pairs) => return Self::table(graph, pairs),
        };
        if !(0.0..=f64::from(MAX_RADIUS)).contains(&radius) {
            return Err(ModelError::BadRadius(radius));
        }
        let is_grid = graph.grid_size().is_some();
        match sensor {
            _ if radius == 0.0 => Ok(Self::Square(0)),
            Sensor::Square(_) if is_grid => Ok(Self::Square((radius + RIM) as u32)),
            Sensor::Sight(_) if !is_grid => Err(ModelError::NeedsGrid),
            Sensor::Square(_) | Sensor::Disc(_)
                if graph.vertices().any(|v| graph.position(v).is_none()) =>
            {
                Err(ModelError::NeedsPositions)
            }
            _ => Ok(Self::Lazy {
                sensor: sensor.clone(),
                kept: kept.clone(),
                latest: Mutex::default(),
                index: OnceLock::new(),
                lists: graph.vertices().map(|_| OnceLock::new()).collect(),
            }),
        }
    }

    fn table(graph: &Graph, pairs: &[(Vertex, Vertex)]) -> Result<Self, ModelError> {
        let last = graph.vertex_count() - 1;
        let mut seen: Vec<Vec<Vertex>> = graph.vertices().map(|v| vec![v]).collect();
        let mut seers = seen.clone();
        let mut count = 0;
        for &(from, to) in pairs {
            if from.max(to) as usize > last {
                return Err(ModelError::NoSuchVertex { vertex: from.max(to), last });
            }
            count += graph.with_entries(from).count() * graph.with_entries(to).count();
            within("pairs in a view table", count, MAX_TABLE_PAIRS)?;
            for u in graph.with_entries(from) {
                for v in graph.with_entries(to) {
                    seen[u as usize].push(v);
                    seers[v as usize].push(u);
                }
            }
        }
        for list in seen.iter_mut().chain(&mut seers) {
            list.sort_unstable();
            list.dedup();
        }
        Ok(Self::Table { seen, seers })
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        !matches!(self, Self::Table { seen, seers } if seen != seers)
    }

    #[inline]
    pub(crate) fn sees(&self, graph: &Graph, from: Vertex, to: Vertex) -> bool {
        match self {
            Self::Square(radius) => {
                let (a, b) = (graph.cell(from), graph.cell(to));
                a.x.abs_diff(b.x) <= *radius && a.y.abs_diff(b.y) <= *radius
            }
            Self::Lazy { sensor, .. } if !matches!(sensor, Sensor::Hops(_)) => {
                is_in_range(graph, sensor, from, to)
            }
            _ => self.lists(graph, from, to),
        }
    }

    fn lists(&self, graph: &Graph, from: Vertex, to: Vertex) -> bool {
        if let Self::Lazy { sensor, lists, kept, latest, index } = self
            && lists[from as usize].get().is_none()
            && kept.load(Ordering::Relaxed) > MAX_KEPT_VERTICES
            && let Ok(mut latest) = latest.lock()
        {
            latest.take_if(|(centre, _)| *centre != from);
            let (_, list) =
                latest.get_or_insert_with(|| (from, sensed(graph, sensor, index, from)));
            return list.binary_search(&to).is_ok();
        }
        self.list(graph, from, false).binary_search(&to).is_ok()
    }

    /// Visits what is seen from `centre` or, if `reversed`, the vertices that see `centre`.
    #[inline(always)]
    pub(crate) fn for_each(
        &self,
        graph: &Graph,
        centre: Vertex,
        reversed: bool,
        mut visit: impl FnMut(Vertex),
    ) {
        match self {
            Self::Square(0) => visit(centre),
            Self::Square(radius) => graph.for_each_in_square(centre, *radius, visit),
            _ => self.list(graph, centre, reversed).iter().copied().for_each(visit),
        }
    }

    fn list(&self, graph: &Graph, centre: Vertex, reversed: bool) -> Cow<'_, [Vertex]> {
        Cow::Borrowed(match self {
            Self::Square(_) => &[],
            Self::Lazy { sensor, lists, kept, index, .. } => match lists[centre as usize].get() {
                Some(list) => list,
                None => {
                    let list = sensed(graph, sensor, index, centre);
                    if kept.fetch_add(list.len(), Ordering::Relaxed) > MAX_KEPT_VERTICES {
                        return Cow::Owned(list);
                    }
                    lists[centre as usize].get_or_init(|| list.into())
                }
            },
            Self::Table { seers, .. } if reversed => &seers[centre as usize],
            Self::Table { seen, .. } => &seen[centre as usize],
        })
    }
}

/// The view from `centre`, in ascending order.
fn sensed(
    graph: &Graph,
    sensor: &Sensor,
    index: &OnceLock<SpatialIndex>,
    centre: Vertex,
) -> Vec<Vertex> {
    let mut candidates = Vec::new();
    match *sensor {
        Sensor::Hops(hops) => return within_hops(graph, centre, hops),
        Sensor::Disc(radius) | Sensor::Sight(radius) if graph.grid_size().is_some() => {
            graph.for_each_in_square(centre, (radius + RIM) as u32, |v| candidates.push(v));
        }
        Sensor::Square(radius) | Sensor::Disc(radius) | Sensor::Sight(radius) => {
            let index = index.get_or_init(|| SpatialIndex::new(graph, radius + RIM));
            candidates = index.around(graph, centre);
        }
        Sensor::Table(_) => unreachable!("a table is listed from the start"),
    }
    candidates.retain(|&v| is_in_range(graph, sensor, centre, v));
    candidates
}

/// Whether a sensor that is measured in space reaches from one vertex to the other.
fn is_in_range(graph: &Graph, sensor: &Sensor, from: Vertex, to: Vertex) -> bool {
    let [dx, dy] = offset(graph, from, to);
    let in_disc = |radius: f64| dx * dx + dy * dy <= (radius + RIM) * (radius + RIM);
    match *sensor {
        Sensor::Square(radius) => dx.max(dy) <= radius + RIM,
        Sensor::Disc(radius) => in_disc(radius),
        Sensor::Sight(radius) => {
            in_disc(radius) && is_clear(graph, graph.cell(from), graph.cell(to))
        }
        Sensor::Hops(_) | Sensor::Table(_) => unreachable!("these views are listed"),
    }
}

/// How far apart two vertices are along each axis, in the units of a radius.
fn offset(graph: &Graph, u: Vertex, v: Vertex) -> [f64; 2] {
    if graph.grid_size().is_none()
        && let (Some(a), Some(b)) = (graph.position(u), graph.position(v))
    {
        return [(a[0] - b[0]).abs(), (a[1] - b[1]).abs()];
    }
    let (a, b) = (graph.cell(u), graph.cell(v));
    [f64::from(a.x.abs_diff(b.x)), f64::from(a.y.abs_diff(b.y))]
}

fn within_hops(graph: &Graph, centre: Vertex, hops: u32) -> Vec<Vertex> {
    let mut rim: Vec<Vertex> = graph.with_entries(centre).collect();
    let mut inside: BTreeSet<Vertex> = rim.iter().copied().collect();
    for _ in 0..hops {
        let around =
            rim.iter().flat_map(|&v| graph.successors(v).iter().chain(graph.predecessors(v)));
        rim = around.flat_map(|&v| graph.with_entries(v)).filter(|&v| inside.insert(v)).collect();
    }
    inside.into_iter().collect()
}

/// Walks the cells whose inside the line between two centres crosses, looking for a wall.
fn is_clear(graph: &Graph, from: Cell, to: Cell) -> bool {
    let (columns, rows) = (u64::from(from.x.abs_diff(to.x)), u64::from(from.y.abs_diff(to.y)));
    let (mut at, mut across, mut down) = (from, 0, 0);
    while at != to {
        // When the line meets the next vertical and the next horizontal border, on a common scale.
        let (vertical, horizontal) = ((2 * across + 1) * rows, (2 * down + 1) * columns);
        if vertical <= horizontal {
            at.x = if to.x > at.x { at.x + 1 } else { at.x - 1 };
            across += 1;
        }
        if horizontal <= vertical {
            at.y = if to.y > at.y { at.y + 1 } else { at.y - 1 };
            down += 1;
        }
        if graph.hides(at) {
            return false;
        }
    }
    true
}
