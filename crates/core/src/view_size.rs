//! Refuses views so wide that drawing mocks or searching would never end.

use crate::limits::{MAX_SIGHT_CELLS, MAX_VIEW_VERTICES, within};
use crate::{ModelError, Sensor, Views};

/// The vertices of a roadmap whose views stand for all.
const SAMPLES: usize = 8;

impl Views {
    /// Fails if a view is past its limit. A stored run is opened without this test.
    #[doc(hidden)]
    pub fn within_limits(self) -> Result<Self, ModelError> {
        let mut sensors = 0;
        for (agent, profile) in self.profiles().iter().enumerate() {
            let is_sight = matches!(profile.sensor, Sensor::Sight(_));
            let limit = if is_sight { MAX_SIGHT_CELLS } else { MAX_VIEW_VERTICES };
            if self.sensor_index(agent) == sensors && self.graph().vertex_count() > limit {
                within("vertices within a sensor's radius", size(&self, agent), limit)?;
            }
            sensors = sensors.max(self.sensor_index(agent) + 1);
        }
        Ok(self)
    }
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
