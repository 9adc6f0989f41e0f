//! Finding the vertex that a file means by a cell, a point in metres or a name.

use std::cell::OnceCell;
use std::collections::HashMap;

use veilpath_core::{Cell, Graph, Vertex};

use crate::error::quoted;
use crate::text::folded;

/// A point means the nearest vertex of a roadmap within this distance.
const REACH: f64 = 0.5;

/// What a pair of numbers in a CSV file means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// A column and a row, counted from 0 at the top left.
    Cells,
    /// A point in the map's frame.
    Metres,
}

impl std::str::FromStr for Units {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        match word.to_ascii_lowercase().as_str() {
            "cell" | "cells" => Ok(Self::Cells),
            "m" | "metre" | "metres" | "meter" | "meters" => Ok(Self::Metres),
            _ => Err(format!("{word:?} is not a unit; give cells or metres")),
        }
    }
}

/// A place as a file gives it.
#[derive(Clone)]
pub(crate) enum Spot {
    Cell([i64; 2]),
    Point([f64; 2]),
    /// A name, or `#` and the number of a vertex.
    Name(String),
}

/// Looks places up. Each index is built when it is first needed.
pub(crate) struct Finder<'a> {
    pub graph: &'a Graph,
    /// `None` marks a name that several vertices have.
    exact: OnceCell<HashMap<String, Option<Vertex>>>,
    folded: OnceCell<HashMap<String, Option<Vertex>>>,
    squares: OnceCell<HashMap<[i64; 2], Vec<Vertex>>>,
}

impl<'a> Finder<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, exact: OnceCell::new(), folded: OnceCell::new(), squares: OnceCell::new() }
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
            Some((width, height)) if x < width && y < height => "is on a wall".into(),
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
            format!(
                "is in cell {cell}, which holds a wall or unknown space at a cell size of {size} m"
            )
        })
    }

    fn nearest(&self, point: [f64; 2]) -> Result<Vertex, String> {
        let square_of = |point: [f64; 2]| point.map(|metres| (metres / REACH).floor() as i64);
        let squares = self.squares.get_or_init(|| {
            let mut squares: HashMap<_, Vec<_>> = HashMap::new();
            for (v, at) in self.graph.vertices().filter_map(|v| Some((v, self.graph.position(v)?)))
            {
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
        (around.filter_map(|square| squares.get(&square)).flatten().filter_map(distance))
            .map(|(at, v)| ((at[0] - point[0]).hypot(at[1] - point[1]), v))
            .filter(|&(distance, _)| distance <= REACH)
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
            .map(|(_, v)| v)
            .ok_or_else(|| format!("is more than {REACH} m from every vertex of the roadmap"))
    }

    /// The one vertex that has `name`, or else has it in another letter case, or else has that
    /// number. A bare number must not be taken for a vertex with some other name.
    pub fn named(&self, name: &str) -> Option<Vertex> {
        if self.graph.grid_size().is_some() {
            return None;
        }
        self.lookup(name).unwrap_or_else(|| {
            let v = name.strip_prefix('#').unwrap_or(name).parse().ok()?;
            let exists = self.graph.vertices().contains(&v);
            (exists && (name.starts_with('#') || self.graph.name(v).is_none())).then_some(v)
        })
    }

    fn lookup(&self, name: &str) -> Option<Option<Vertex>> {
        let index = |key: fn(&str) -> String| {
            let mut index = HashMap::new();
            for (v, name) in self.graph.vertices().filter_map(|v| Some((v, self.graph.name(v)?))) {
                index.entry(key(name)).and_modify(|one| *one = None).or_insert(Some(v));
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
        let mut names = self.graph.vertices().filter_map(|v| self.graph.name(v)).map(quoted);
        let listed: String = names.by_ref().take(LISTED).map(|name| name + ", ").collect();
        let more = if names.next().is_some() { "another name, " } else { "" };
        format!("is not a place on the map; give {listed}{more}a point, or {by_number}")
    }
}
