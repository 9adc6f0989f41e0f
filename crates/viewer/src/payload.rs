//! The data inside a page. `page/data.js` describes each field.

use std::collections::HashMap;

use base64::Engine;
use serde::Serialize;
use veilpath_core::{Event, EventKind, Stage};

use crate::Scene;
use crate::faults::MAX_FAULTS;
use crate::layout::Point;
use crate::markup::PALETTE;
use crate::projection::{Lane, Projection, Spot, differences};
use crate::sensing::{Sensing, sensings};
use crate::track::{Fault, Track};
use crate::zone_frames::{MAX_RUNS, ZoneFrames};

#[derive(Serialize)]
struct Payload<'a> {
    k: usize,
    palette: [(&'a str, &'a str); 7],
    map: Map<'a>,
    groups: Vec<Group<'a>>,
    sensors: Vec<Sensing>,
    goals: Vec<Spot>,
    stations: Vec<(Spot, String, Option<&'a str>)>,
    tracks: Vec<TrackData>,
    zones: Option<ZoneFrames>,
    notes: Vec<String>,
    day: Option<Day>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Day {
    last_step: usize,
    events: Vec<(&'static str, usize, usize, usize)>,
    vehicles: Vec<Vec<i64>>,
}

#[derive(Serialize)]
struct Map<'a> {
    width: f64,
    height: f64,
    #[serde(flatten)]
    layout: Layout<'a>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Layout<'a> {
    Grid { floor: Vec<i64> },
    Roadmap { points: &'a [Point], names: Vec<Option<&'a str>>, lanes: Vec<Lane> },
}

#[derive(Serialize)]
struct Group<'a> {
    name: &'a str,
    fleet: Option<u32>,
    sensor: usize,
    real: Option<usize>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TrackData {
    name: &'static str,
    paths: Vec<Vec<i64>>,
    faults: Vec<Fault>,
    more_faults: bool,
}

/// The scene as JSON, deflated and in base 64, so that nothing in it can be read as markup.
pub(crate) fn pack(scene: &Scene) -> String {
    let projection = Projection::new(scene.graph());
    let zones =
        scene.zones.map(|zones| ZoneFrames::new(zones, &projection, scene.last_step(), MAX_RUNS));
    let mut notes = scene.notes.clone();
    if projection.is_invented {
        notes.push("The roadmap has no coordinates, so its shape here is made up.".to_owned());
    }
    if let Some(ZoneFrames { every: every @ 2.., .. }) = zones {
        notes.push(format!("To keep the file small, zones are stored every {every} steps."));
    }
    let payload = Payload {
        k: scene.k,
        palette: PALETTE,
        map: map(&projection),
        groups: groups(scene),
        sensors: sensings(scene, &projection),
        goals: projection.goals(scene),
        stations: (scene.stations())
            .map(|(station, label)| {
                (projection.spot(station.vertex), label, station.name.as_deref())
            })
            .collect(),
        tracks: scene.tracks.iter().map(|track| track_data(scene, &projection, track)).collect(),
        zones,
        notes,
        day: scene.events.map(|events| day(scene, &projection, events)),
    };
    let json =
        serde_json::to_vec(&payload).expect("the payload holds only lists, text and numbers");
    let deflated = miniz_oxide::deflate::compress_to_vec_zlib(&json, 6);
    base64::engine::general_purpose::STANDARD.encode(deflated)
}

fn map<'a>(projection: &'a Projection) -> Map<'a> {
    let graph = projection.graph;
    let layout = if projection.is_grid() {
        let runs = projection.runs(graph.vertices()).into_iter();
        Layout::Grid {
            floor: differences(runs.flat_map(|(first, length)| [first, first + length])),
        }
    } else {
        let names = graph.vertices().map(|v| graph.name(v).filter(|name| !name.is_empty()));
        Layout::Roadmap {
            points: &projection.points,
            names: names.collect(),
            lanes: projection.lanes(),
        }
    };
    Map { width: projection.size[0], height: projection.size[1], layout }
}

fn day(scene: &Scene, projection: &Projection, events: &[Event]) -> Day {
    let event = |&Event { kind, group, from, until }: &Event| match kind {
        EventKind::Order(_) => ("order", group, from, until),
        EventKind::Shuffle => ("shuffle", group, from, until),
        EventKind::Stall => ("stall", group, from, until),
    };
    Day {
        last_step: scene.last_step(),
        events: events.iter().map(event).collect(),
        vehicles: scene.vehicles.iter().map(|path| differences(projection.path(path))).collect(),
    }
}

/// A fleet of one is no fleet, so only those that groups share are shown.
fn groups<'a>(scene: &'a Scene) -> Vec<Group<'a>> {
    let profiles = scene.views.profiles();
    let mut sizes = HashMap::<u32, usize>::new();
    profiles.iter().filter_map(|p| p.fleet).for_each(|fleet| *sizes.entry(fleet).or_default() += 1);
    let group = |agent: usize| Group {
        name: &scene.names[agent],
        fleet: profiles[agent].fleet.filter(|fleet| sizes[fleet] > 1),
        sensor: scene.views.sensor_index(agent),
        real: scene.real[agent],
    };
    (0..profiles.len()).map(group).collect()
}

fn track_data(scene: &Scene, projection: &Projection, track: &Track) -> TrackData {
    let mut faults = scene.faults(track, MAX_FAULTS + 1);
    let more_faults = faults.len() > MAX_FAULTS;
    faults.truncate(MAX_FAULTS);
    TrackData {
        name: if track.stage == Stage::Planned { "Planned" } else { "Refined" },
        paths: track.paths.iter().map(|path| differences(projection.path(path))).collect(),
        faults,
        more_faults,
    }
}
