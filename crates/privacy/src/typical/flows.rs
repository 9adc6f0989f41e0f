//! The flows of goods between a site's stations, such as docks to shelves and shelves to docks.
//!
//! Take each place once as a start and once as a goal, and let each typical trip join its two ends.
//! A flow is a connected component of that bipartite graph. A new trip stays within one flow, so a
//! site whose trips run between docks and shelves gets no mock from one dock to another.

use std::collections::BTreeMap;

use veilpath_core::{Member, Vertex};

/// The flow of each station, as a start and as a goal. Flows are numbered from 0.
pub(super) type Flows = [BTreeMap<Vertex, usize>; 2];

/// The flows of `rows`, with the stations that only chance has left out at one end.
pub(super) fn flows(rows: &[Member]) -> Flows {
    let mut partners = BTreeMap::<(usize, Vertex), Vec<Vertex>>::new();
    for row in rows.iter().filter(|row| row.start != row.goal) {
        partners.entry((0, row.start)).or_default().push(row.goal);
        partners.entry((1, row.goal)).or_default().push(row.start);
    }
    let (mut flows, mut count) = (Flows::default(), 0);
    for &root in partners.keys() {
        if flows[root.0].contains_key(&root.1) {
            continue;
        }
        let mut open = vec![root];
        while let Some((end, v)) = open.pop() {
            if flows[end].insert(v, count).is_none() {
                open.extend(partners[&(end, v)].iter().map(|&partner| (1 - end, partner)));
            }
        }
        count += 1;
    }
    [0, 1].map(|end| completed(&flows[end], &flows[1 - end]))
}

/// Adds the stations that are seen only at the other end, `there`. If most shelves that receive
/// goods also send them, in one flow, then a shelf that was only seen receiving does so too.
fn completed(
    here: &BTreeMap<Vertex, usize>,
    there: &BTreeMap<Vertex, usize>,
) -> BTreeMap<Vertex, usize> {
    let mut peers = BTreeMap::<usize, Vec<Vertex>>::new();
    there.iter().for_each(|(&v, &flow)| peers.entry(flow).or_default().push(v));
    let mut completed = here.clone();
    for peers in peers.into_values() {
        let mut votes = BTreeMap::<usize, usize>::new();
        peers.iter().filter_map(|v| here.get(v)).for_each(|&it| *votes.entry(it).or_default() += 1);
        if let Some((flow, _)) = votes.into_iter().find(|&(_, votes)| 2 * votes > peers.len()) {
            for v in peers {
                completed.entry(v).or_insert(flow);
            }
        }
    }
    completed
}
