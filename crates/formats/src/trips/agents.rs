//! The `agents` of a libMultiRobotPlanning file, which may also have our `fleet` and `sensor`.

use veilpath_core::Graph;

use super::rows::{self, Row};
use crate::FormatError;
use crate::place::Spot;
use crate::yaml::Node;

pub(super) fn read(agents: &Node, graph: &Graph) -> Result<Vec<Row>, FormatError> {
    let spot = |place: &Node| match graph.grid_size() {
        Some(_) => place.pair("a cell [x, y]", Node::whole).map(Spot::Cell),
        None => place.scalar().map(|name| Spot::Name(name.to_owned())),
    };
    let mut rows = Vec::new();
    for agent in agents.items()? {
        if let Some(goals) = agent.get("potentialGoals")? {
            return Err(goals.error("goals are not assigned here; give each agent one `goal`"));
        }
        agent.warn_of_other_keys(&["name", "start", "goal", "fleet", "sensor"])?;
        let ends = [spot(agent.require("start")?)?, spot(agent.require("goal")?)?];
        let [name, fleet, sensor] = ["name", "fleet", "sensor"].map(|key| {
            let value = agent.get(key)?.filter(|value| !value.is_null());
            value.map(|value| value.scalar().map(String::from)).transpose()
        });
        let row = Row { line: agent.line, ends, name: name?, fleet: fleet?, sensor: sensor? };
        rows::push(agents.text, &mut rows, row)?;
    }
    Ok(rows)
}
