//! Who stands where at one end of the trips, and where else somebody could.

use veilpath_core::{Member, Vertex, Views};

/// The starts, or the goals, placed so far. Real trips and mocks pass the same test here.
pub(crate) struct Floor<'a> {
    views: &'a Views,
    /// The group on each vertex plus one; the limit on members keeps that within 16 bits.
    groups: Vec<u16>,
    /// The vertices taken, kept only where going through them is quicker than through a view.
    few: Option<Vec<Vertex>>,
    test_cost: usize,
}

impl<'a> Floor<'a> {
    /// An empty floor that will hold about `members`.
    pub(crate) fn new(views: &'a Views, members: usize) -> Self {
        let vertices = views.graph().vertex_count();
        let mut view_size = 0;
        let mut sampled = 0;
        for agent in (0..views.agent_count()).step_by(views.agent_count().div_ceil(4).max(1)) {
            views.for_each_near(agent, (vertices / 2) as Vertex, |_| view_size += 1);
            sampled += 1;
        }
        view_size /= sampled.max(1);
        let (few, test_cost) =
            ((2 * members < view_size).then(Vec::new), 8 + view_size.min(2 * members));
        Self { views, groups: vec![0; vertices], few, test_cost }
    }

    /// About how many vertices [`Self::admits`] looks at.
    pub(crate) fn test_cost(&self) -> usize {
        self.test_cost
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

    pub(crate) fn put(&mut self, group: usize, at: Vertex) {
        self.groups[at as usize] = group as u16 + 1;
        if let Some(taken) = &mut self.few {
            taken.push(at);
        }
    }

    pub(crate) fn lift(&mut self, at: Vertex) {
        self.groups[at as usize] = 0;
        if let Some(taken) = &mut self.few {
            taken.retain(|&v| v != at);
        }
    }
}

/// The starts and the goals of the members placed so far.
pub(crate) struct Floors<'a>(pub(crate) [Floor<'a>; 2]);

impl<'a> Floors<'a> {
    pub(crate) fn new(views: &'a Views, members: usize) -> Self {
        Self([Floor::new(views, members), Floor::new(views, members)])
    }

    pub(crate) fn admit(&self, group: usize, member: Member) -> bool {
        self.0[0].admits(group, member.start) && self.0[1].admits(group, member.goal)
    }

    pub(crate) fn blocker(&self, group: usize, member: Member) -> Option<usize> {
        self.0[0].blocker(group, member.start).or_else(|| self.0[1].blocker(group, member.goal))
    }

    pub(crate) fn put(&mut self, group: usize, member: Member) {
        self.0[0].put(group, member.start);
        self.0[1].put(group, member.goal);
    }

    pub(crate) fn lift(&mut self, member: Member) {
        self.0[0].lift(member.start);
        self.0[1].lift(member.goal);
    }
}
