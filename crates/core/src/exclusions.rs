//! The pairs of vertices that no two members may hold at one step, whatever their fleets.
//!
//! A vehicle is a disc that drives each step in a straight line at an even speed. The pairs are
//! chosen so that two moves or waits in which vehicles would touch begin or end on such a pair.
//! A roadmap's reader lists its pairs. A grid's follow from the diameter alone, and a stored grid
//! relies on their staying as they are.

use crate::Vertex;
use crate::adjacency::Adjacency;

/// Absorbs rounding, so that vehicles whose rims just meet do not count as touching.
const RIM: f64 = 1e-9;

/// A symmetric relation in which no vertex is paired with itself.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Exclusions {
    Listed(Adjacency),
    /// On a grid, the cells whose squared distance is at most this.
    Disc(u32),
}

impl Exclusions {
    /// `None` if there are no `pairs`.
    pub(crate) fn listed(vertices: usize, pairs: &[(Vertex, Vertex)]) -> Option<Self> {
        let both_ways = pairs.iter().flat_map(|&(u, v)| [(u, v), (v, u)]);
        let lists = Adjacency::from_edges(vertices, both_ways);
        (!lists.targets.is_empty()).then_some(Self::Listed(lists))
    }

    /// Those of a grid for vehicles of a `diameter` in cells. `None` if they touch only by sharing
    /// a cell or by swapping. `at_corners` gives those for vehicles that just fit their cells.
    pub(crate) fn on_grid(
        diameter: f64,
        at_corners: impl FnOnce() -> Option<Self>,
    ) -> Option<Self> {
        match diameter * diameter - RIM {
            ..=0.5 => None,
            ..=1.0 => at_corners(),
            squared => Some(Self::Disc(squared_reach(squared))),
        }
    }
}

/// The least squared distance that holds the start or the end of every step in which the squared
/// distance between two vehicles falls below `squared_diameter`.
fn squared_reach(squared_diameter: f64) -> u32 {
    const MOVES: [[i32; 2]; 5] = [[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]];
    let dot = |a: [i32; 2], b: [i32; 2]| f64::from(a[0] * b[0] + a[1] * b[1]);
    let (side, mut reach) = (squared_diameter.sqrt() as i32 + 2, 0.0_f64);
    for start in (0..=side).flat_map(|x| (0..=side).map(move |y| [x, y])) {
        for change in MOVES.iter().flat_map(|a| MOVES.map(|b| [a[0] - b[0], a[1] - b[1]])) {
            let (speed, closing) = (dot(change, change), -dot(start, change));
            let at = |time: f64| dot(start, start) - 2.0 * closing * time + speed * time * time;
            if at((closing / speed.max(1.0)).clamp(0.0, 1.0)) < squared_diameter {
                reach = reach.max(at(0.0).min(at(1.0)));
            }
        }
    }
    reach as u32
}
