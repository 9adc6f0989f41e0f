//! The WDG heuristic: an edge-weighted minimum vertex cover of the dependency graph.
//!
//! An edge joins two members in conflict, and weighs the delay that they need between them. The
//! cover is the least total delay that gives every pair what it needs.

use super::constraints::Step;
use crate::tuning::CBS_MAX_COVER_NODES;

/// An edge of the dependency graph: two members, and what their delays must add up to.
pub(super) type Dependency = ([usize; 2], Step);

/// A lower bound on the cover, which is exact for small components.
pub(super) fn min_vertex_cover(mut edges: Vec<Dependency>) -> Step {
    edges.retain(|&(_, delay)| delay > 0);
    edges.sort_unstable_by_key(|&(pair, delay)| (delay, pair));
    let mut total = 0;
    while let Some(&(pair, _)) = edges.last() {
        let (mut members, mut component, mut at) = (pair.to_vec(), Vec::new(), 0);
        while let Some(&member) = members.get(at) {
            for (pair, delay) in edges.extract_if(.., |(pair, _)| pair.contains(&member)) {
                let place = |member| {
                    members.iter().position(|&known| known == member).unwrap_or_else(|| {
                        members.push(member);
                        members.len() - 1
                    })
                };
                component.push((pair.map(place), delay));
            }
            at += 1;
        }
        component.sort_unstable_by_key(|&(pair, delay)| (std::cmp::Reverse(delay), pair));
        let (mut given, mut nodes_left) = (vec![0; members.len()], CBS_MAX_COVER_NODES);
        let mut least = matching(&component, &given);
        while suffices(&component, &mut given, least, &mut nodes_left) == Some(false) {
            least += 1;
        }
        total += least;
    }
    total
}

fn unmet(([a, b], delay): Dependency, given: &[Step]) -> Step {
    delay.saturating_sub(given[a] + given[b])
}

/// A lower bound on the delay still to be given, from a greedy matching of the unmet edges.
fn matching(edges: &[Dependency], given: &[Step]) -> Step {
    let (mut is_matched, mut sum) = (vec![false; given.len()], 0);
    for &edge @ ([a, b], _) in edges {
        if !is_matched[a] && !is_matched[b] && unmet(edge, given) > 0 {
            (is_matched[a], is_matched[b]) = (true, true);
            sum += unmet(edge, given);
        }
    }
    sum
}

/// Whether `spare` more steps of delay can meet all the edges. `None` if `nodes_left` runs out.
fn suffices(
    edges: &[Dependency],
    given: &mut [Step],
    spare: Step,
    nodes_left: &mut u32,
) -> Option<bool> {
    let Some(first) = edges.iter().position(|&edge| unmet(edge, given) > 0) else {
        return Some(true);
    };
    *nodes_left = nodes_left.checked_sub(1)?;
    if matching(&edges[first..], given) > spare {
        return Some(false);
    }
    let (([a, b], _), missing) = (edges[first], unmet(edges[first], given));
    let before = (given[a], given[b]);
    for share in 0..=missing {
        (given[a], given[b]) = (before.0 + share, before.1 + missing - share);
        if suffices(&edges[first + 1..], given, spare - missing, nodes_left)? {
            return Some(true);
        }
    }
    (given[a], given[b]) = before;
    Some(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_trying_every_assignment() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..200 {
            let edge = |rng: &mut fastrand::Rng| {
                let first = rng.usize(..4);
                ([first, rng.usize(first + 1..5)], rng.u32(..4))
            };
            let edges: Vec<Dependency> = (0..rng.usize(..8)).map(|_| edge(&mut rng)).collect();
            let assignments =
                (0..1 << 10).map(|digits: Step| [0, 2, 4, 6, 8].map(|at| digits >> at & 3));
            let valid = assignments
                .filter(|given| edges.iter().all(|&([a, b], delay)| given[a] + given[b] >= delay));
            let least = valid.map(|given| given.iter().sum()).min();
            assert_eq!(Some(min_vertex_cover(edges.clone())), least, "{edges:?}");
        }
    }
}
