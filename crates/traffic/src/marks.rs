//! A set of places that members hold, and who is in conflict with one more.

use veilpath_core::{Vertex, Views};

const NOBODY: u32 = u32::MAX;

pub(crate) struct Marks {
    views: Views,
    /// The group that holds each vertex.
    holders: Vec<u32>,
}

impl Marks {
    pub(crate) fn new(views: &Views) -> Self {
        Self { views: views.clone(), holders: vec![NOBODY; views.graph().vertex_count()] }
    }

    /// Has `group` hold `v`, unless somebody does.
    pub(crate) fn insert(&mut self, group: usize, v: Vertex) {
        let holder = &mut self.holders[v as usize];
        *holder = if *holder == NOBODY { group as u32 } else { *holder };
    }

    pub(crate) fn remove(&mut self, v: Vertex) {
        self.holders[v as usize] = NOBODY;
    }

    pub(crate) fn clear(&mut self) {
        self.holders.fill(NOBODY);
    }

    /// A group that `counts`, and holds a place in conflict with a member of `group` on `v`.
    pub(crate) fn find(
        &self,
        group: usize,
        v: Vertex,
        counts: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let mut found = None;
        self.views.for_each_near(group, v, |near| {
            let holder = self.holders[near as usize];
            let other = holder as usize;
            if holder != NOBODY && counts(other) && self.views.conflict(group, v, other, near) {
                found = Some(other);
            }
        });
        found
    }

    /// Whether one more member of `group` fits on `v`.
    pub(crate) fn is_free(&self, group: usize, v: Vertex) -> bool {
        self.find(group, v, |_| true).is_none()
    }
}
