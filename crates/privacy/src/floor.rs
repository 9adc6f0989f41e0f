//! Who stands where at one end of the trips, and where else somebody could.

use veilpath_core::{Vertex, Views};

/// The starts, or the goals, placed so far. Real trips and mocks pass the same test here.
pub(crate) struct Floor<'a> {
    views: &'a Views,
    /// The group on each vertex plus one; the limit on members keeps that within 16 bits.
    groups: Vec<u16>,
    /// The vertices taken, kept only where going through them is quicker than through a view.
    few: Option<Vec<Vertex>>,
}

impl<'a> Floor<'a> {
    /// An empty floor that will hold about `members`.
    pub(crate) fn new(views: &'a Views, members: usize) -> Self {
        let vertices = views.graph().vertex_count();
        let mut view_size = 0;
        if views.agent_count() > 0 {
            views.for_each_near(0, (vertices / 2) as Vertex, |_| view_size += 1);
        }
        Self { views, groups: vec![0; vertices], few: (2 * members < view_size).then(Vec::new) }
    }

    /// Whether a member of `group` at `at` would conflict with nobody.
    pub(crate) fn admits(&self, group: usize, at: Vertex) -> bool {
        let is_clear = |v: Vertex| match self.groups[v as usize] {
            0 => true,
            other => !self.views.conflict(group, at, usize::from(other) - 1, v),
        };
        if let Some(taken) = &self.few {
            return taken.iter().copied().all(is_clear);
        }
        let mut clear = is_clear(at);
        if clear {
            self.views.for_each_near(group, at, |v| clear = clear && is_clear(v));
        }
        clear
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
