//! Random growth on any graph, with any sensors and fleets.

use veilpath_core::{Graph, Vertex, Views};

use super::growth::{GrowingZones, NOBODY, OwnerId, SEVERAL, is_open};

/// Its slots are vertices.
pub(super) struct AnyViews<'a> {
    views: &'a Views,
    owners: Vec<OwnerId>,
    previous_owners: Vec<OwnerId>,
    /// For each kind of sensor and vertex, the fleet whose zone is in contact with it.
    contacts: Vec<Vec<OwnerId>>,
    /// For each vertex, the group whose zone excludes it, which bars that group's fleet mates too.
    excluded: Vec<OwnerId>,
    /// The group in whose frontier each vertex was last put.
    listed: Vec<OwnerId>,
}

impl<'a> AnyViews<'a> {
    pub(super) fn new(views: &'a Views) -> Self {
        let empty = vec![NOBODY; views.graph().vertex_count()];
        Self {
            views,
            owners: empty.clone(),
            previous_owners: empty.clone(),
            contacts: vec![empty.clone(); views.sensor_count()],
            excluded: empty.clone(),
            listed: empty,
        }
    }
}

impl GrowingZones for AnyViews<'_> {
    fn begin_step(&mut self, previous: &[OwnerId]) {
        self.previous_owners.copy_from_slice(previous);
        let others = [&mut self.owners, &mut self.excluded, &mut self.listed];
        for marks in self.contacts.iter_mut().chain(others) {
            marks.fill(NOBODY);
        }
    }

    fn slot(&self, v: Vertex) -> u32 {
        v
    }

    #[inline]
    fn bar(&mut self, group: usize, v: Vertex) {
        let [id, fleet] = [group, self.views.fleet(group)].map(|owner| owner as OwnerId + 1);
        for (sensor, contacts) in self.contacts.iter_mut().enumerate() {
            self.views.for_each_in_contact(group, v, sensor, |contact| {
                let mark = &mut contacts[contact as usize];
                *mark = if is_open(*mark, fleet) { fleet } else { SEVERAL };
            });
        }
        let mut exclude = |u: Vertex| {
            let mark = &mut self.excluded[u as usize];
            *mark = if is_open(*mark, id) { id } else { SEVERAL };
        };
        exclude(v);
        self.views.graph().for_each_excluded(v, exclude);
    }

    #[inline]
    fn add(&mut self, group: usize, v: Vertex, frontier: &mut Vec<u32>) {
        let (graph, id) = (&**self.views.graph(), group as OwnerId + 1);
        self.bar(group, v);
        for next in neighbours(graph, v) {
            let listed = self.listed[next as usize];
            // Another group's mark may have overwritten this one's.
            let is_new = || neighbours(graph, next).all(|u| self.owners[u as usize] != id);
            if listed != id
                && is_open(self.previous_owners[next as usize], id)
                && self.is_allowed(group, next)
                && (listed == NOBODY || is_new())
            {
                self.listed[next as usize] = id;
                frontier.push(next);
            }
        }
        self.owners[v as usize] = id;
    }

    #[inline]
    fn is_allowed(&self, group: usize, v: Vertex) -> bool {
        let contact = self.contacts[self.views.sensor_index(group)][v as usize];
        self.owners[v as usize] == NOBODY
            && is_open(contact, self.views.fleet(group) as OwnerId + 1)
            && is_open(self.excluded[v as usize], group as OwnerId + 1)
    }

    fn owner(&self, v: Vertex) -> OwnerId {
        self.owners[v as usize]
    }
}

/// The vertices joined to `v` by an edge in either direction. Some may come twice.
#[inline]
fn neighbours(graph: &Graph, v: Vertex) -> impl Iterator<Item = Vertex> {
    let one_way = if graph.is_directed() { graph.predecessors(v) } else { &[] };
    graph.successors(v).iter().chain(one_way).copied()
}
