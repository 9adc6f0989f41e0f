//! The `agents` of a libMultiRobotPlanning file, which may also have our `fleet` and `sensor`.

use veilpath_core::Graph;

use super::rows::{self, Row};
use crate::place::Spot;
use crate::yaml::Node;
use crate::{FormatError, Units};

/// A pair is a cell on a grid and a point on a roadmap, unless `units` or its own say otherwise.
pub(super) fn read(
    agents: &Node,
    graph: &Graph,
    units: Option<Units>,
) -> Result<Vec<Row>, FormatError> {
    let is_grid = graph.grid_size().is_some();
    let units = units.unwrap_or(if is_grid { Units::Cells } else { Units::Metres });
    let spot = |place: &Node| match place.as_scalar() {
        Some(name) if !is_grid => Ok(Spot::Name(name.to_owned())),
        _ => Spot::from_pair(place.pair("a cell [x, y]", Node::scalar)?, [units; 2], place.text)
            .map_err(|why| place.error(format!("the place {why}"))),
    };
    let (mut rows, mut stays) = (Vec::new(), Vec::new());
    for agent in agents.items()? {
        if let Some(goals) = agent.get("potentialGoals")? {
            return Err(goals.error("goals are not assigned here; give each agent one `goal`"));
        }
        agent.warn_of_other_keys(&["name", "start", "goal", "fleet", "sensor"])?;
        let (start, goal) = (agent.require("start")?, agent.given("goal")?);
        stays.extend(goal.is_none().then_some(agent.line));
        let ends = [spot(start)?, spot(goal.unwrap_or(start))?];
        let [name, fleet, sensor] = ["name", "fleet", "sensor"]
            .map(|key| agent.text_of(key).map(|value| value.map(String::from)));
        let row = Row { line: agent.line, ends, name: name?, fleet: fleet?, sensor: sensor? };
        rows::push(agents.text, &mut rows, row)?;
    }
    rows::warn_of_stays(agents.text, &stays);
    Ok(rows)
}
