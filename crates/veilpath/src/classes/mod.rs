//! Forming a site's classes, and testing classes that were made by hand.

mod classification;
mod doubts;

use std::collections::BTreeSet;

use veilpath_core::{
    Argument, Classes, Graph, Member, Sensor, Station, Warning, WarningKind, message,
};
use veilpath_privacy::ClassOptions;

pub use self::classification::Classification;
use crate::{Error, ErrorKind, Site, Trips};

/// Splits a site's stations into classes of k, for [`Request::classes`](crate::Request::classes).
///
/// Without `stations` the map's named places are taken, or else the places of `history`. A class
/// holds stations of one kind that `history` shows to be used alike, and that are out of each
/// other's view. Read the result's warnings: a class whose stations are not used alike leaks.
///
/// ```
/// use veilpath::{ClassOptions, Graph, Request, Sensor, Setup, Site, Station, Trips};
///
/// let site = Site::new(Graph::grid(12, 1, &[true; 12])?);
/// let stations = [0, 3, 8, 11].map(Station::new);
/// let options = ClassOptions::new(2, Sensor::Square(1.0));
/// let classes = veilpath::form_classes(&site, Some(&stations), None, &options)?.classes;
///
/// let mut request = Request::new(site.clone(), Setup::new(2, 1));
/// request.trips = Some(Trips::from_cells(&site, &[[(0, 0), (3, 0)]])?);
/// request.classes = Some(classes.clone());
/// assert!(classes.is_rotation(veilpath::dispatch(&request)?.problem().members()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn form_classes(
    site: &Site,
    stations: Option<&[Station]>,
    history: Option<&Trips>,
    options: &ClassOptions,
) -> Result<Classification, Error> {
    let (graph, history) = (site.graph(), history.map(Trips::members).unwrap_or_default());
    let is_default = stations.is_none();
    let stations =
        stations.map_or_else(|| default_stations(graph, &history), |it| Ok(it.into()))?;
    let formed = veilpath_privacy::form_classes(graph, &stations, &history, options)
        .map_err(|error| Error::of(ErrorKind::Input, error))?;
    let (classes, report, apart_steps) = (formed.classes, formed.report, options.apart_steps);
    let mut found = Classification::new(graph, classes, report, formed.left_out, apart_steps);
    if is_default && stations.len() == graph.vertex_count() {
        let cause = "every vertex of the map was taken as a station, and a junction hides no bay; \
                     list the places where trips begin and end with ";
        found
            .warnings
            .push(Warning::new(WarningKind::UnequalClass, message![cause, Argument::Stations]));
    }
    Ok(found)
}

/// Reports on `classes` as [`form_classes`] does on its own, for example after they were edited.
pub fn assess_classes(
    site: &Site,
    classes: &Classes,
    history: Option<&Trips>,
    sensor: &Sensor,
) -> Result<Classification, Error> {
    site.ensure_own(classes)?;
    let history = history.map(Trips::members).unwrap_or_default();
    let report = veilpath_privacy::assess_classes(site.graph(), classes, &history, sensor)?;
    Ok(Classification::new(site.graph(), classes.clone(), report, Vec::new(), None))
}

fn default_stations(graph: &Graph, history: &[Member]) -> Result<Vec<Station>, Error> {
    let mut stations = graph.stations();
    if stations.is_empty() {
        let ends: BTreeSet<_> = history.iter().flat_map(|trip| [trip.start, trip.goal]).collect();
        stations.extend(ends.into_iter().map(Station::new));
    }
    if stations.is_empty() {
        let (stations, history) = (Argument::Stations, Argument::History);
        let advice = message!["give ", stations, ", or past trips with ", history];
        return Err(
            Error::input("the map names no places, so there are no stations").advise(advice)
        );
    }
    Ok(stations)
}
