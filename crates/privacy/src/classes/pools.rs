//! Which stations may share a class at all: those of one kind that have the same connections.
//!
//! If the stations of each class reach, and are reached from, the same other stations, then every
//! rotation of a possible trip is possible.

use std::collections::BTreeMap;

use veilpath_core::{Graph, Station, UNREACHABLE};

/// Splits the stations into sets whose members may share a class, in the order of their kinds.
pub(super) fn pools(graph: &Graph, stations: &[Station]) -> Vec<Vec<usize>> {
    let mut pools = BTreeMap::<_, Vec<usize>>::new();
    for (index, first) in first_with_same_connections(graph, stations).into_iter().enumerate() {
        pools.entry((&stations[index].kind, first)).or_default().push(index);
    }
    pools.into_values().collect()
}

/// Two stations have the same connections if each reaches the other. So have two that neither
/// reaches, such as two entrances of a one-way site, if they agree about all other stations.
fn first_with_same_connections(graph: &Graph, stations: &[Station]) -> Vec<usize> {
    let mut firsts = vec![usize::MAX; stations.len()];
    let mut loners = BTreeMap::new();
    for first in 0..stations.len() {
        if firsts[first] != usize::MAX {
            continue;
        }
        let vertex = stations[first].vertex;
        let [from, to] = [graph.distances_from(vertex), graph.distances_to(vertex)];
        // Two bits for each other station: whether it is reached, and whether it reaches.
        let mut connections = vec![0u8; stations.len().div_ceil(4)];
        let mut is_alone = true;
        for (other, station) in stations.iter().enumerate().filter(|&(other, _)| other != first) {
            let [out, back] = [&from, &to].map(|it| it[station.vertex as usize] != UNREACHABLE);
            connections[other / 4] |= (u8::from(out) | u8::from(back) << 1) << (other % 4 * 2);
            if out && back {
                (firsts[other], is_alone) = (first, false);
            }
        }
        firsts[first] = if is_alone { *loners.entry(connections).or_insert(first) } else { first };
    }
    firsts
}
