//! Finding the vertex that a file means by a cell, a point in metres or a name.

use std::cell::OnceCell;
use std::collections::HashMap;

use veilpath_core::{Cell, Graph, Vertex};

use crate::error::quoted;
use crate::text::folded;
use crate::units::{self, quantity};
use crate::{Units, number};

/// A point means the nearest vertex of a roadmap within this distance.
const REACH: f64 = 0.5;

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
    pub fn from_pair(pair: [&str; 2], units: Units) -> Result<Self, String> {
        let fault = |value: &str, wanted: &str| format!("has {}, not {wanted}", quoted(value));
        let whole =
            |value| number::whole(value).ok_or_else(|| fault(value, "a whole number of cells"));
        let [x, y] = pair.map(|value| match quantity(value) {
            Some((number, own)) => Ok((number, own.unwrap_or(units))),
            None if units == Units::Cells => Err(fault(value, "a whole number of cells")),
            None => Err(fault(value, &format!("a number, perhaps in {}", units::ACCEPTED))),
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

/// Looks places up. Each index is built when it is first needed.
pub(crate) struct Finder<'a> {
    pub graph: &'a Graph,
    /// `None` marks a name that several vertices have.
    exact: OnceCell<HashMap<String, Option<Vertex>>>,
    folded: OnceCell<HashMap<String, Option<Vertex>>>,
    squares: OnceCell<HashMap<[i64; 2], Vec<Vertex>>>,
    has_numbers_for_names: OnceCell<bool>,
}

impl<'a> Finder<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let (exact, folded, squares, has_numbers_for_names) = Default::default();
        Self { graph, exact, folded, squares, has_numbers_for_names }
    }

    /// The vertex, or the end of a sentence whose subject is the place.
    pub fn find(&self, spot: &Spot) -> Result<Vertex, String> {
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
                    true => "is on a wall".into(),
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
        let (dx, dy) = (point[0] - frame.origin[0], point[1] - frame.origin[1]);
        let (sin, cos) = frame.yaw.sin_cos();
        // The nudge puts a point on a border into the cell that the border begins.
        let [right, up] = [cos * dx + sin * dy, cos * dy - sin * dx]
            .map(|metres| (metres / frame.cell_size + 1e-9).floor());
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
            format!("is in cell {cell}, which {fault} at a cell size of {size} m")
        })
    }

    fn nearest(&self, point: [f64; 2]) -> Result<Vertex, String> {
        let square_of = |point: [f64; 2]| point.map(|metres| (metres / REACH).floor() as i64);
        let squares = self.squares.get_or_init(|| {
            let mut squares: HashMap<_, Vec<_>> = HashMap::new();
            let places = self.graph.trip_ends();
            for (v, at) in places.filter_map(|v| Some((v, self.graph.position(v)?))) {
                squares.entry(square_of(at)).or_default().push(v);
            }
            squares
        });
        if squares.is_empty() {
            return Err("is a point, but the roadmap has no coordinates; give a name".into());
        }
        let [x, y] = square_of(point);
        let around = (0..9).map(|at| [x.saturating_add(at % 3 - 1), y.saturating_add(at / 3 - 1)]);
        let distance = |&v: &Vertex| Some((self.graph.position(v)?, v));
        let near =
            (around.filter_map(|square| squares.get(&square)).flatten().filter_map(distance))
                .map(|(at, v)| ((at[0] - point[0]).hypot(at[1] - point[1]), v))
                .filter(|&(distance, _)| distance <= REACH);
        let (_, nearest) = (near.clone().min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))))
            .ok_or_else(|| format!("is more than {REACH} m from every vertex of the roadmap"))?;
        // Floors above each other have vertices at the same point.
        let is_twin =
            |&v: &Vertex| v != nearest && self.graph.position(v) == self.graph.position(nearest);
        match near.map(|(_, v)| v).find(is_twin) {
            Some(twin) => Err(format!(
                "is where both #{nearest} and #{twin} are; give the name or the number of one"
            )),
            None => Ok(nearest),
        }
    }

    /// The one vertex that has `name`, or else has it in another letter case, or else has that
    /// number. A bare number must not be taken for a vertex with some other name, nor for the
    /// number of a vertex where the names themselves are numbers.
    pub fn named(&self, name: &str) -> Option<Vertex> {
        if self.graph.grid_size().is_some() {
            return None;
        }
        self.lookup(name).unwrap_or_else(|| {
            let v = name.strip_prefix('#').unwrap_or(name).parse().ok()?;
            let exists = self.graph.vertices().contains(&v);
            let is_number = || self.graph.name(v).is_none() && !self.has_numbers_for_names();
            (exists && (name.starts_with('#') || is_number())).then_some(v)
        })
    }

    fn has_numbers_for_names(&self) -> bool {
        let is_number = |(_, name): (Vertex, &str)| name.parse::<u64>().is_ok();
        *self.has_numbers_for_names.get_or_init(|| self.names().any(is_number))
    }

    /// The names of the map's stations, and then those of its vertices.
    fn names(&self) -> impl Iterator<Item = (Vertex, &'a str)> {
        let graph = self.graph;
        let stations = graph.declared_stations().iter();
        let stations = stations.filter_map(|it| Some((it.vertex, it.name.as_deref()?)));
        stations.chain(graph.vertices().filter_map(|v| Some((v, graph.name(v)?))))
    }

    fn lookup(&self, name: &str) -> Option<Option<Vertex>> {
        let index = |key: fn(&str) -> String| {
            let mut index = HashMap::new();
            for (v, name) in self.names() {
                let one = index.entry(key(name)).or_insert(Some(v));
                *one = one.filter(|&other| other == v);
            }
            index
        };
        let exact = self.exact.get_or_init(|| index(str::to_owned)).get(name);
        exact.or_else(|| self.folded.get_or_init(|| index(folded)).get(&folded(name))).copied()
    }

    fn why_not(&self, name: &str) -> String {
        const LISTED: usize = 12;
        if self.graph.grid_size().is_some() {
            return "is not a pair of numbers such as (3,4), and a grid has no names".into();
        }
        let by_number = format!("a vertex from #0 to #{}", self.graph.vertex_count() - 1);
        if self.lookup(name).is_some() {
            return format!("is the name of several vertices; give a point, or {by_number}");
        }
        let mut names = self.names().map(|(_, name)| quoted(name));
        let listed: String = names.by_ref().take(LISTED).map(|name| name + ", ").collect();
        let more = if names.next().is_some() { "another name, " } else { "" };
        format!("is not a place on the map; give {listed}{more}a point, or {by_number}")
    }
}
