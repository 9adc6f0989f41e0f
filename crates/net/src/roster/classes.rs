//! Classes of stations, as a roster lists them.

use serde::{Deserialize, Serialize};
use veilpath_core::{Class, Classes, Graph, Station, Vertex};

use super::Roster;
use crate::SetupError;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ClassEntry {
    name: String,
    /// Each station's vertex, name and kind.
    stations: Vec<(Vertex, Option<String>, Option<String>)>,
    dwell: u32,
}

impl Roster {
    /// Has every group be the rotations of a trip between these classes, which become public.
    pub fn set_classes(&mut self, classes: &Classes) {
        let station = |it: &Station| (it.vertex, it.name.clone(), it.kind.clone());
        let entry = |class: &Class| ClassEntry {
            name: class.name.clone(),
            stations: class.stations.iter().map(station).collect(),
            dwell: class.dwell,
        };
        (self.version, self.classes) = (2, classes.all().iter().map(entry).collect());
    }

    pub(super) fn classes_on(&self, graph: &Graph) -> Result<Option<Classes>, SetupError> {
        if self.classes.is_empty() {
            return Ok(None);
        }
        let class = |entry: &ClassEntry| {
            let stations = entry.stations.iter().cloned().map(|(vertex, name, kind)| {
                let mut station = Station::new(vertex);
                (station.name, station.kind) = (name, kind);
                station
            });
            let mut class = Class::new(&entry.name, stations.collect());
            class.dwell = entry.dwell;
            class
        };
        let classes = Classes::new(graph, self.classes.iter().map(class).collect());
        match classes.map_err(SetupError::new)? {
            classes if classes.k() == self.k as usize => Ok(Some(classes)),
            classes => Err(SetupError::new(format!(
                "k is {}, and each class has {} stations; they must be the same",
                self.k,
                classes.k()
            ))),
        }
    }
}
