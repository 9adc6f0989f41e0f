//! Finding the vertex that a file means by a cell, a point in metres or a name.

mod names;

use std::cell::OnceCell;
use std::collections::HashMap;

use veilpath_core::{Cell, Graph, Vertex};

use crate::error::quoted;
use crate::notes::{MapNotes, RemovedPlace};
use crate::text::Text;
use crate::units::{self, quantity};
use crate::{Units, number};

/// A point means the nearest vertex of a roadmap within this distance.
const REACH: f64 = 0.5;
const IN_A_ZONE: &str = "is in a keep-out zone";

/// A place as a file gives it.
#[derive(Clone)]
pub(crate) enum Spot {
    Cell([i64; 2]),
    Point([f64; 2]),
    /// A name, or `#` and the number of a vertex.
    Name(String),
}

impl Spot {
    /// The place whose x and y are written as `pair`, in `units` unless they have their own. An
    /// error is the end of a sentence whose subject is the place.
    pub fn from_pair(pair: [&str; 2], units: [Units; 2], text: &Text) -> Result<Self, String> {
        let fault = |value: &str, wanted: &str| format!("has {}, not {wanted}", quoted(value));
        let whole =
            |value| number::whole(value).ok_or_else(|| fault(value, "a whole number of cells"));
        let [x, y] = [0, 1].map(|axis| (pair[axis], units[axis])).map(|(value, units)| {
            match quantity(value) {
                Some((number, None)) if text.fractions.contains(number) => Ok((number, units)),
                Some((number, own)) => {
                    let units = own.unwrap_or(units);
                    units.ensure_ungrouped(number).map(|()| (number, units))
                }
                None if units == Units::Cells => Err(fault(value, "a whole number of cells")),
                None => Err(fault(value, &format!("a number, perhaps in {}", units::ACCEPTED))),
            }
        });
        let (x, y) = (x?, y?);
        let metres = |(number, units): (&str, Units)| units.to_metres(number::decimal(number)?);
        match (metres(x), metres(y)) {
            (Some(x), Some(y)) => Ok(Self::Point([x, y])),
            (None, None) => Ok(Self::Cell([whole(x.0)?, whole(y.0)?])),
            _ => Err(format!("has x in {} and y in {}; give both a unit", x.1.name(), y.1.name())),
        }
    }
}

/// For each name its vertex, or `None` if several have it.
type NameIndex = OnceCell<HashMap<String, Option<Vertex>>>;

/// Looks places up. Each index is built when it is first needed.
///
/// The vertices that a mask removed are numbered after the graph's, so that a name or a point
/// which means one of them is refused, and not taken for another.
pub(crate) struct Finder<'a> {
    pub graph: &'a Graph,
    notes: Option<&'a MapNotes>,
    exact: NameIndex,
    folded: NameIndex,
    qualified: NameIndex,
    squares: OnceCell<HashMap<[i64; 2], Vec<Vertex>>>,
    has_numbers_for_names: OnceCell<bool>,
}

impl<'a> Finder<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let (exact, folded, qualified, squares, has_numbers_for_names) = Default::default();
        Self { graph, notes: None, exact, folded, qualified, squares, has_numbers_for_names }
    }

    pub fn with_notes(graph: &'a Graph, notes: &'a MapNotes) -> Self {
        Self { notes: Some(notes), ..Self::new(graph) }
    }

    fn removed(&self) -> &'a [RemovedPlace] {
        self.notes.map_or(&[], |notes| &notes.removed)
    }

    fn numbered_removed(&self) -> impl Iterator<Item = (Vertex, &'a RemovedPlace)> + use<'a> {
        (self.graph.vertex_count() as Vertex..).zip(self.removed())
    }

    fn is_removed(&self, v: Vertex) -> bool {
        v as usize >= self.graph.vertex_count()
    }

    fn position(&self, v: Vertex) -> Option<[f64; 2]> {
        match (v as usize).checked_sub(self.graph.vertex_count()) {
            Some(index) => self.removed()[index].place.position,
            None => self.graph.position(v),
        }
    }

    /// Adds to the `fault` of a cell that is a wall why it is one, if that is surprising.
    fn wall(&self, cell: Cell, fault: &str) -> String {
        match self.notes.and_then(|notes| notes.why_wall(self.graph, cell)) {
            Some(cause) => format!("{fault}, since {cause}"),
            None => fault.to_owned(),
        }
    }

    /// The vertex, which is one where a trip may end, or the end of a sentence whose subject is
    /// the place.
    pub fn find(&self, spot: &Spot) -> Result<Vertex, String> {
        match self.find_any(spot)? {
            v if self.graph.trip_ends().contains(&v) => Ok(v),
            _ => Err("is the entry of a lane; give the vertex at which that lies".into()),
        }
    }

    /// As [`Self::find`], but it may be the entry of a lane.
    pub fn find_any(&self, spot: &Spot) -> Result<Vertex, String> {
        match *spot {
            Spot::Cell([x, y]) => self.at_cell([x, y]).map_err(|why| format!("({x},{y}) {why}")),
            Spot::Point([x, y]) => {
                self.at_point([x, y]).map_err(|why| format!("({x} m, {y} m) {why}"))
            }
            Spot::Name(ref name) => {
                self.named(name).ok_or_else(|| format!("{} {}", quoted(name), self.why_not(name)))
            }
        }
    }

    fn at_cell(&self, cell: [i64; 2]) -> Result<Vertex, String> {
        let [x, y] = cell.map(|coordinate| u32::try_from(coordinate).unwrap_or(u32::MAX));
        self.graph.vertex_at(Cell::new(x, y)).ok_or_else(|| match self.graph.grid_size() {
            Some((width, height)) if x < width && y < height => {
                match self.graph.hides(Cell::new(x, y)) {
                    true => self.wall(Cell::new(x, y), "is on a wall"),
                    false => "is closed to vehicles, by a keep-out zone or for lack of room".into(),
                }
            }
            Some((width, height)) => format!(
                "is outside the map, whose x is 0 to {} and y is 0 to {}",
                width - 1,
                height - 1
            ),
            None => format!(
                "is outside the map, whose vertices are (0,0) to ({},0)",
                self.graph.vertex_count() - 1
            ),
        })
    }

    fn at_point(&self, point: [f64; 2]) -> Result<Vertex, String> {
        let Some((width, height)) = self.graph.grid_size() else {
            return self.nearest(point);
        };
        let frame =
            self.graph.frame().ok_or("is in metres, but the map has no scale; give cells")?;
        // The nudge puts a point on a border into the cell that the border begins.
        let [right, up] = frame.to_cells(point).map(|cells| (cells + 1e-9).floor());
        if !(0.0..f64::from(width)).contains(&right) || !(0.0..f64::from(height)).contains(&up) {
            let [across, along] = [width, height].map(|cells| f64::from(cells) * frame.cell_size);
            let [x, y] = frame.origin;
            return Err(format!(
                "is outside the map, which covers {across:.2} m by {along:.2} m from ({x}, {y})"
            ));
        }
        let cell = Cell::new(right as u32, height - 1 - up as u32);
        self.graph.vertex_at(cell).ok_or_else(|| {
            let size = frame.cell_size;
            let fault = match self.graph.hides(cell) {
                true => "holds a wall or unknown space",
                false => "is closed to vehicles, by a keep-out zone or for lack of room,",
            };
            let fault = format!("is in cell {cell}, which {fault} at a cell size of {size} m");
            if self.graph.hides(cell) { self.wall(cell, &fault) } else { fault }
        })
    }

    fn nearest(&self, point: [f64; 2]) -> Result<Vertex, String> {
        if self.notes.and_then(|notes| notes.is_in_zone.as_ref()).is_some_and(|test| test(point)) {
            return Err(IN_A_ZONE.into());
        }
        let square_of = |point: [f64; 2]| point.map(|metres| (metres / REACH).floor() as i64);
        let squares = self.squares.get_or_init(|| {
            let mut squares: HashMap<_, Vec<_>> = HashMap::new();
            let places = self.graph.trip_ends().chain(self.numbered_removed().map(|(v, _)| v));
            for (v, at) in places.filter_map(|v| Some((v, self.position(v)?))) {
                squares.entry(square_of(at)).or_default().push(v);
            }
            squares
        });
        if squares.is_empty() {
            return Err("is a point, but the roadmap has no coordinates; give a name".into());
        }
        let [x, y] = square_of(point);
        let around = (0..9).map(|at| [x.saturating_add(at % 3 - 1), y.saturating_add(at / 3 - 1)]);
        let distance = |&v: &Vertex| Some((self.position(v)?, v));
        let near =
            (around.filter_map(|square| squares.get(&square)).flatten().filter_map(distance))
                .map(|(at, v)| ((at[0] - point[0]).hypot(at[1] - point[1]), v))
                .filter(|&(distance, _)| distance <= REACH);
        let (_, nearest) = (near.clone().min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))))
            .ok_or_else(|| format!("is more than {REACH} m from every vertex of the roadmap"))?;
        if self.is_removed(nearest) {
            return Err(format!("is nearest to a vertex that {IN_A_ZONE}"));
        }
        // Floors above each other have vertices at the same point.
        let is_twin = |&v: &Vertex| v != nearest && self.position(v) == self.position(nearest);
        match near.map(|(_, v)| v).find(is_twin) {
            Some(twin) => Err(format!(
                "is where both #{nearest} and #{twin} are; give the name or the number of one"
            )),
            None => Ok(nearest),
        }
    }
}
