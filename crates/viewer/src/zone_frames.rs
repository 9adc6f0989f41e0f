//! Zones as the changes from each frame to the next, within a size that can be emailed.

use serde::Serialize;
use veilpath_zones::Zones;

use crate::projection::{Projection, Spot};

/// The most runs of changed spots in a page. A run takes about two bytes of the file.
pub(crate) const MAX_RUNS: usize = 1_500_000;

#[derive(Serialize)]
pub(crate) struct ZoneFrames {
    /// The steps from one frame to the next: 1 unless the zones change too much.
    pub every: usize,
    /// Triples: spots skipped, spots changed, and the XOR of their owners before and after.
    frames: Vec<Vec<u32>>,
}

#[derive(Clone, Default)]
struct Frame {
    triples: Vec<u32>,
    end: Spot,
}

impl Frame {
    /// Returns whether the change starts a new run. Spots come in ascending order.
    fn push(&mut self, spot: Spot, change: u32) -> bool {
        let skipped = spot - std::mem::replace(&mut self.end, spot + 1);
        if let [.., length, last] = &mut self.triples[..]
            && (skipped, *last) == (0, change)
        {
            *length += 1;
            return false;
        }
        self.triples.extend([skipped, 1, change]);
        true
    }
}

impl ZoneFrames {
    /// Keeps every step if that takes at most `max_runs`, or else every second, fourth and so on.
    pub fn new(zones: &Zones, projection: &Projection, last_step: usize, max_runs: usize) -> Self {
        let mut every = 1;
        loop {
            let max_runs = if every > last_step { usize::MAX } else { max_runs };
            if let Some(frames) = sample(zones, projection, every, last_step / every + 1, max_runs)
            {
                return Self { every, frames };
            }
            every *= 2;
        }
    }
}

fn sample(
    zones: &Zones,
    projection: &Projection,
    every: usize,
    count: usize,
    max_runs: usize,
) -> Option<Vec<Vec<u32>>> {
    let mut frames = vec![Frame::default(); count];
    let (mut runs, mut toggles) = (0, Vec::new());
    for v in projection.graph.vertices() {
        toggles.clear();
        for (group, steps) in zones.holders(v) {
            let ends = [steps.from as usize, steps.until as usize + 1];
            toggles.extend(ends.map(|step| (step.div_ceil(every), group as u32 + 1)));
        }
        for together in toggles.chunk_by(|a, b| a.0 == b.0) {
            let change = together.iter().fold(0, |change, &(_, owner)| change ^ owner);
            if let Some(frame) = frames.get_mut(together[0].0).filter(|_| change != 0) {
                runs += usize::from(frame.push(projection.spot(v), change));
            }
        }
        if runs > max_runs {
            return None;
        }
    }
    Some(frames.into_iter().map(|frame| frame.triples).collect())
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use veilpath_core::{Graph, Plan, Views};
    use veilpath_zones::{Extension, RefineOptions, refine};

    use super::*;

    #[test]
    fn frames_replay_to_the_zones_under_any_budget() {
        let graph = Arc::new(Graph::from_ascii(&"............ ".repeat(7)).unwrap());
        let views = Views::square(graph.clone(), 2, 1).unwrap();
        let plan = Plan::new(vec![(0..12).collect(), (72..84).rev().collect()]);
        let mut options = RefineOptions::default();
        (options.zones, options.keep_zones) = (Extension::Random, true);
        let zones = refine(&views, 1, &plan, &options).unwrap().zones.unwrap();
        let projection = Projection::new(&graph);

        let mut spacings = Vec::new();
        for max_runs in [MAX_RUNS, 60, 0] {
            let stored = ZoneFrames::new(&zones, &projection, 11, max_runs);
            let mut owners = [0; 13 * 8];
            for (frame, step) in stored.frames.iter().zip((0..).step_by(stored.every)) {
                let mut end = 0;
                for run in frame.chunks(3) {
                    end += (run[0] + run[1]) as usize;
                    owners[end - run[1] as usize..end].iter_mut().for_each(|o| *o ^= run[2]);
                }
                for v in graph.vertices() {
                    let group = (0..2).find(|&group| zones.contains(group, v, step));
                    let owner = group.map_or(0, |group| group as u32 + 1);
                    assert_eq!(
                        owners[projection.spot(v) as usize],
                        owner,
                        "step {step}, vertex {v}"
                    );
                }
            }
            assert_eq!(stored.frames.len(), 11 / stored.every + 1);
            spacings.push(stored.every);
        }
        assert!(matches!(spacings[..], [1, 2..=8, 16]), "{spacings:?}");
    }
}
