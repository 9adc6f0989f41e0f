//! What all parties agree on before the day begins.

use std::collections::HashSet;

use veilpath_core::limits::{MAX_DISTANCE_BYTES, within};
use veilpath_core::{Classes, Graph, ModelError, Problem, Vertex, Views};

use crate::Request;
use crate::route::row_from;

/// Why a site cannot work, or a group cannot serve a class.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// The members of this group do not start on the stations of one class.
    #[error("group {0} does not start on the stations of one class")]
    NoHome(usize),
    /// There is no such class.
    #[error("there is no class {0}")]
    NoClass(usize),
    /// No way leads from the first of these vertices to the second and back.
    #[error("no way leads from vertex {0} to vertex {1} and back")]
    Apart(Vertex, Vertex),
    /// This group can reach no k vertices in a row with lanes both ways, on which all its members fit.
    #[error("group {0} can reach no row for its shuffle")]
    NoRow(usize),
    /// The site is past a limit.
    #[error(transparent)]
    TooLarge(#[from] ModelError),
}

/// The map, the views, the classes, and where each group starts.
#[derive(Clone, Debug)]
pub struct Layout {
    starts: Problem,
    classes: Option<Classes>,
    shuffles: bool,
    /// The class that each group starts in.
    homes: Vec<usize>,
}

impl Layout {
    /// The groups begin on the starts of `starts`. If its views allow following, all must move in
    /// step. Without `classes`, k must be 1 and each vertex is a class with its own number.
    pub fn new(
        starts: Problem,
        classes: Option<Classes>,
        shuffles: bool,
    ) -> Result<Self, LayoutError> {
        let (k, entries) = (starts.k(), starts.members().len() * starts.graph().vertex_count());
        within(
            "bytes of distance tables (4 x members x vertices)",
            4 * entries,
            MAX_DISTANCE_BYTES,
        )?;
        let mut layout = Self { starts, classes, shuffles: shuffles && k > 1, homes: Vec::new() };
        let mut have_rows = HashSet::new();
        for group in 0..layout.groups() {
            let starts: Vec<Vertex> = layout.starts(group).collect();
            let home = layout.class_of(starts[0]).filter(|&class| {
                layout.stations(class).len() == k
                    && starts.iter().all(|&v| layout.class_of(v) == Some(class))
            });
            layout.homes.push(home.ok_or(LayoutError::NoHome(group))?);
            layout.admit(group, layout.homes[group])?;
            let (graph, part) = (layout.graph(), layout.graph().component(starts[0]));
            let has_row =
                |v| graph.component(v) == part && row_from(graph, k, v, |_| true).is_some();
            if layout.shuffles && have_rows.insert(part) && !graph.vertices().any(has_row) {
                return Err(LayoutError::NoRow(group));
            }
        }
        Ok(layout)
    }

    /// Fails unless every member of `group` can drive to every station of `class` and back.
    pub fn admit(&self, group: usize, class: usize) -> Result<(), LayoutError> {
        let classes =
            self.classes.as_ref().map_or(self.graph().trip_ends().len(), |it| it.all().len());
        if class >= classes {
            return Err(LayoutError::NoClass(class));
        }
        let (graph, start) = (self.graph(), self.starts.members()[group * self.k()].start);
        let is_apart = |&v: &Vertex| graph.component(v) != graph.component(start);
        let apart = self.stations(class).into_iter().find(is_apart);
        apart.map_or(Ok(()), |station| Err(LayoutError::Apart(start, station)))
    }

    /// The conflict relation.
    pub fn views(&self) -> &Views {
        self.starts.views()
    }

    /// The map.
    pub fn graph(&self) -> &Graph {
        self.starts.graph()
    }

    /// The members in each group.
    pub fn k(&self) -> usize {
        self.starts.k()
    }

    /// The number of groups.
    pub fn groups(&self) -> usize {
        self.views().agent_count()
    }

    /// Whether every trip has a shuffle.
    pub fn shuffles(&self) -> bool {
        self.shuffles
    }

    /// The classes, unless each vertex is one.
    pub fn classes(&self) -> Option<&Classes> {
        self.classes.as_ref()
    }

    /// Where the members of `group` begin the day.
    pub fn starts(&self, group: usize) -> impl Iterator<Item = Vertex> {
        self.starts.members()[group * self.k()..][..self.k()].iter().map(|member| member.start)
    }

    /// The class that `group` starts in, and returns to when it is idle.
    pub fn home(&self, group: usize) -> usize {
        self.homes[group]
    }

    /// The class of the station on `v`.
    pub fn class_of(&self, v: Vertex) -> Option<usize> {
        match &self.classes {
            Some(classes) => Some(classes.find(v)?.class),
            None => self.graph().trip_ends().contains(&v).then_some(v as usize),
        }
    }

    /// The stations of `class`, in order.
    pub fn stations(&self, class: usize) -> Vec<Vertex> {
        let listed = |classes: &Classes| classes.all()[class].vertices().collect();
        self.classes.as_ref().map_or_else(|| vec![class as Vertex], listed)
    }

    /// The steps for which a group stays in `class`.
    pub fn dwell(&self, class: usize) -> u32 {
        self.classes.as_ref().map_or(0, |classes| classes.all()[class].dwell)
    }

    /// The station that each member goes to if there is no shuffle.
    pub fn rotation(&self, Request { group, class, offset }: Request) -> Vec<Vertex> {
        let stations = self.stations(class);
        let index = |v| self.classes.as_ref().and_then(|it| it.find(v)).map_or(0, |it| it.station);
        self.starts(group).map(|v| stations[(index(v) + offset % self.k()) % self.k()]).collect()
    }
}
