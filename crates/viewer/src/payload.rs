//! The data inside a page. `page/data.js` describes each field.

use std::collections::HashMap;

use base64::Engine;
use serde::Serialize;
use veilpath_core::Stage;

use crate::Scene;
use crate::faults::{Fault, MAX_FAULTS};
use crate::layout::Point;
use crate::markup::PALETTE;
use crate::scene::Track;
use crate::sensing::{Sensing, sensings};
use crate::sheet::{Lane, Sheet, Spot};
use crate::zone_frames::{MAX_RUNS, ZoneFrames};

#[derive(Serialize)]
struct Payload<'a> {
    k: usize,
    palette: [(&'a str, &'a str); 7],
    map: Map<'a>,
    groups: Vec<Group<'a>>,
    sensors: Vec<Sensing>,
    goals: Vec<Spot>,
    tracks: Vec<TrackData>,
    zones: Option<ZoneFrames>,
    notes: Vec<String>,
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
    let sheet = Sheet::new(scene.graph());
    let zones =
        scene.zones.map(|zones| ZoneFrames::new(zones, &sheet, scene.last_step(), MAX_RUNS));
    let mut notes = scene.notes.clone();
    if sheet.is_invented {
        notes.push("The roadmap has no coordinates, so its shape here is made up.".to_owned());
    }
    if let Some(ZoneFrames { every: every @ 2.., .. }) = zones {
        notes.push(format!("To keep the file small, zones are stored every {every} steps."));
    }
    let payload = Payload {
        k: scene.k,
        palette: PALETTE,
        map: map(&sheet),
        groups: groups(scene),
        sensors: sensings(scene, &sheet),
        goals: sheet.goals(scene),
        tracks: scene.tracks.iter().map(|track| track_data(scene, &sheet, track)).collect(),
        zones,
        notes,
    };
    let json =
        serde_json::to_vec(&payload).expect("the payload holds only lists, text and numbers");
    let deflated = miniz_oxide::deflate::compress_to_vec_zlib(&json, 6);
    base64::engine::general_purpose::STANDARD.encode(deflated)
}

/// Each spot less the one before. Along a path these take few values, so they compress well.
pub(crate) fn differences(spots: impl IntoIterator<Item = Spot>) -> Vec<i64> {
    let mut last = 0;
    spots.into_iter().map(i64::from).map(|spot| spot - std::mem::replace(&mut last, spot)).collect()
}

fn map<'a>(sheet: &'a Sheet) -> Map<'a> {
    let graph = sheet.graph;
    let layout = if sheet.is_grid() {
        let runs = sheet.runs(graph.vertices()).into_iter();
        Layout::Grid {
            floor: differences(runs.flat_map(|(first, length)| [first, first + length])),
        }
    } else {
        let names = graph.vertices().map(|v| graph.name(v).filter(|name| !name.is_empty()));
        Layout::Roadmap { points: &sheet.points, names: names.collect(), lanes: sheet.lanes() }
    };
    Map { width: sheet.size[0], height: sheet.size[1], layout }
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

fn track_data(scene: &Scene, sheet: &Sheet, track: &Track) -> TrackData {
    let mut faults = scene.faults(track, MAX_FAULTS + 1);
    let more_faults = faults.len() > MAX_FAULTS;
    faults.truncate(MAX_FAULTS);
    TrackData {
        name: if track.stage == Stage::Planned { "Planned" } else { "Refined" },
        paths: track.paths.iter().map(|path| differences(sheet.path(path))).collect(),
        faults,
        more_faults,
    }
}
