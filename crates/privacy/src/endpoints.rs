//! Occupancy tables of the starts and of the goals: the separation test for real trips and mocks.

use veilpath_core::{Member, Vertex, Views};

/// The starts, or the goals, placed so far. Real trips and mocks pass this same test (privacy rule 5).
pub(crate) struct EndOccupancy<'a> {
    views: &'a Views,
    /// The group on each vertex plus one; the limit on members keeps that within 16 bits.
    groups: Vec<u16>,
    /// The vertices taken, kept only where going through them is quicker than through a view.
    few: Option<Vec<Vertex>>,
    visits_per_test: usize,
}

impl<'a> EndOccupancy<'a> {
    /// An empty table that will hold about `members`.
    pub(crate) fn new(views: &'a Views, members: usize) -> Self {
        let vertices = views.graph().vertex_count();
        let mut view_size = 0;
        let mut sampled = 0;
        for agent in (0..views.agent_count()).step_by(views.agent_count().div_ceil(4).max(1)) {
            views.for_each_near(agent, (vertices / 2) as Vertex, |_| view_size += 1);
            sampled += 1;
        }
        view_size /= sampled.max(1);
        let (few, visits_per_test) =
            ((2 * members < view_size).then(Vec::new), 8 + view_size.min(2 * members));
        Self { views, groups: vec![0; vertices], few, visits_per_test }
    }

    /// About how many vertices [`Self::admits`] looks at.
    pub(crate) fn visits_per_test(&self) -> usize {
        self.visits_per_test
    }

    /// Whether a member of `group` at `at` would conflict with nobody.
    #[inline]
    pub(crate) fn admits(&self, group: usize, at: Vertex) -> bool {
        self.blocker(group, at).is_none()
    }

    /// A group with which a member of `group` at `at` would conflict.
    pub(crate) fn blocker(&self, group: usize, at: Vertex) -> Option<usize> {
        let blocker_on = |v: Vertex| {
            let other = usize::from(self.groups[v as usize]).checked_sub(1)?;
            self.views.conflict(group, at, other, v).then_some(other)
        };
        if let Some(taken) = &self.few {
            return taken.iter().copied().find_map(blocker_on);
        }
        let mut found = blocker_on(at);
        if found.is_none() {
            self.views.for_each_near(group, at, |v| found = found.or_else(|| blocker_on(v)));
        }
        found
    }

    pub(crate) fn insert(&mut self, group: usize, at: Vertex) {
        self.groups[at as usize] = group as u16 + 1;
        if let Some(taken) = &mut self.few {
            taken.push(at);
        }
    }

    pub(crate) fn remove(&mut self, at: Vertex) {
        self.groups[at as usize] = 0;
        if let Some(taken) = &mut self.few {
            taken.retain(|&v| v != at);
        }
    }
}

/// The starts and the goals of the members placed so far.
pub(crate) struct Endpoints<'a> {
    pub(crate) starts: EndOccupancy<'a>,
    pub(crate) goals: EndOccupancy<'a>,
}

impl<'a> Endpoints<'a> {
    pub(crate) fn new(views: &'a Views, members: usize) -> Self {
        Self { starts: EndOccupancy::new(views, members), goals: EndOccupancy::new(views, members) }
    }

    pub(crate) fn admits(&self, group: usize, member: Member) -> bool {
        self.starts.admits(group, member.start) && self.goals.admits(group, member.goal)
    }

    pub(crate) fn blocker(&self, group: usize, member: Member) -> Option<usize> {
        self.starts.blocker(group, member.start).or_else(|| self.goals.blocker(group, member.goal))
    }

    pub(crate) fn insert(&mut self, group: usize, member: Member) {
        self.starts.insert(group, member.start);
        self.goals.insert(group, member.goal);
    }

    pub(crate) fn remove(&mut self, member: Member) {
        self.starts.remove(member.start);
        self.goals.remove(member.goal);
    }
}
