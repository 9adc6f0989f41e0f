//! Refuses views so wide that drawing mocks or searching would never end.

use veilpath_core::limits::{MAX_SIGHT_CELLS, MAX_VIEW_VERTICES, within};
use veilpath_core::{Argument, Sensor, Views, message};

use crate::Error;

/// The vertices of a roadmap whose views stand for all.
const SAMPLES: usize = 8;

pub(crate) fn ensure_workable(views: &Views) -> Result<(), Error> {
    let mut sensors = 0;
    for (agent, profile) in views.profiles().iter().enumerate() {
        if views.sensor_index(agent) < sensors {
            continue;
        }
        sensors += 1;
        let is_sight = matches!(profile.sensor, Sensor::Sight(_));
        let limit = if is_sight { MAX_SIGHT_CELLS } else { MAX_VIEW_VERTICES };
        if views.graph().vertex_count() > limit {
            within("vertices within a sensor's radius", size(views, agent), limit).map_err(
                |cause| {
                    let remedy =
                        message!["give a smaller ", Argument::Radius, ", or a coarser map"];
                    Error::from(cause).advise(remedy)
                },
            )?;
        }
    }
    Ok(())
}

/// On a grid, the cells in the square around a view. Otherwise the largest of some views.
fn size(views: &Views, agent: usize) -> usize {
    let graph = views.graph();
    let radius = match views.profiles()[agent].sensor {
        Sensor::Square(radius) | Sensor::Disc(radius) | Sensor::Sight(radius) => {
            Some(radius as u32)
        }
        Sensor::Hops(hops) => Some(hops),
        _ => None,
    };
    if let Some((radius, (width, height))) = radius.zip(graph.grid_size()) {
        return [width, height].map(|side| side.min(2 * radius + 1) as usize).iter().product();
    }
    let seen_from = |v| {
        let mut count = 0;
        views.for_each_seen(agent, v, |_| count += 1);
        count
    };
    let samples = graph.vertices().step_by(graph.vertex_count().div_ceil(SAMPLES));
    samples.map(seen_from).max().unwrap_or(0)
}
