//! Counting arguments that refuse hopeless requests before any search.

use veilpath_core::Views;
use veilpath_core::limits::{MAX_MEMBERS, within};

use crate::MockError;

/// Refuses groups of `k` that cannot fit on the map.
pub(crate) fn ensure_capacity(views: &Views, k: usize) -> Result<(), MockError> {
    let agents = views.agent_count();
    if agents == 0 || k == 0 {
        return Err(MockError::Empty);
    }
    let room =
        (views.graph().vertex_count() / k).min(capacity_of_blocks(views, k).unwrap_or(usize::MAX));
    if agents > room {
        return Err(MockError::CannotFit { agents, k, room });
    }
    Ok(within("members", agents * k, MAX_MEMBERS)?)
}

/// Under a square view of radius r, a block of side r + 1 holds members of only one lone agent.
fn capacity_of_blocks(views: &Views, k: usize) -> Option<usize> {
    let (graph, side) = (views.graph(), views.square_radius().filter(|&radius| radius > 0)? + 1);
    if (0..views.agent_count()).any(|agent| views.fleet(agent) != agent) {
        return None;
    }
    let (width, height) = graph.grid_size()?;
    let columns = width.div_ceil(side);
    let mut is_used = vec![false; (columns * height.div_ceil(side)) as usize];
    for cell in graph.vertices().map(|v| graph.cell(v)) {
        is_used[(cell.y / side * columns + cell.x / side) as usize] = true;
    }
    Some(is_used.iter().filter(|&&used| used).count() / k.div_ceil((side * side) as usize))
}
