//! A goal for every member, such that no two conflict.
//!
//! Groups choose in the order of their ranks. A member whose place is taken waits on the nearest
//! free vertex, which is how groups queue for a class and how an idle one makes room. A place that
//! was refused is still closed to later groups, so nobody holds one thing while waiting for another
//! that a lower rank could take.

use std::collections::{HashSet, VecDeque};

use fastrand::Rng;
use veilpath_core::{Graph, Vertex, Views};

use crate::marks::Marks;

pub(crate) struct Goals {
    views: Views,
    k: usize,
    /// Every place that is wanted, and every goal.
    pub(crate) wanted: Marks,
    granted: Marks,
    /// For each member that had to wait last time, what it wanted and what it got.
    substitutes: Vec<Option<(Vertex, Vertex)>>,
}

impl Goals {
    pub(crate) fn new(views: &Views, k: usize) -> Self {
        let (wanted, granted) = (Marks::new(views), Marks::new(views));
        let substitutes = vec![None; views.agent_count() * k];
        Self { views: views.clone(), k, wanted, granted, substitutes }
    }

    /// Takes each group in `order` with its members' places and wants, on the map `open`. With a
    /// `spread`, members wait on one of about that many vertices. `None` if one finds no place.
    pub(crate) fn assign<'a>(
        &mut self,
        open: &Graph,
        order: impl Iterator<Item = (usize, &'a [Vertex], &'a [Vertex])>,
        (spread, rng): (usize, &mut Rng),
    ) -> Option<Vec<Vertex>> {
        self.wanted.clear();
        self.granted.clear();
        let (mut goals, mut refused) = (vec![0; self.substitutes.len()], Vec::new());
        for (group, places, wants) in order {
            for (member, (&at, &want)) in (group * self.k..).zip(places.iter().zip(wants)) {
                let is_reachable = open.reaches(at, want);
                if is_reachable && self.wanted.is_free(group, want) {
                    self.granted.insert(group, want);
                    (goals[member], self.substitutes[member]) = (want, None);
                } else {
                    refused.push((member, at, if is_reachable { want } else { at }));
                }
                if is_reachable {
                    self.wanted.insert(group, want);
                }
            }
        }
        for (member, at, near) in refused {
            let group = member / self.k;
            let is_good =
                |v: Vertex| self.wanted.is_free(group, v) && self.granted.is_free(group, v);
            let kept = self.substitutes[member].filter(|&(earlier, v)| {
                spread == 0 && earlier == near && is_good(v) && open.reaches(at, v)
            });
            let goal = (kept.map(|(_, v)| v))
                .or_else(|| {
                    self.around(open, near)
                        .filter(|&v| is_good(v))
                        .take(1 + rng.usize(..=spread))
                        .last()
                })
                .or_else(|| self.around(open, at).find(|&v| self.granted.is_free(group, v)))?;
            self.wanted.insert(group, goal);
            self.granted.insert(group, goal);
            (goals[member], self.substitutes[member]) = (goal, Some((near, goal)));
        }
        Some(goals)
    }

    /// The vertices that `centre` leads to and that lead back to it, nearest first.
    fn around<'a>(&'a self, open: &'a Graph, centre: Vertex) -> impl Iterator<Item = Vertex> + 'a {
        let (mut seen, mut queue) = (HashSet::from([centre]), VecDeque::from([centre]));
        let graph = self.views.graph();
        std::iter::from_fn(move || {
            let v = queue.pop_front()?;
            queue.extend(open.successors(v).iter().filter(|&&next| seen.insert(next)));
            Some(v)
        })
        .filter(move |&v| graph.component(v) == graph.component(centre))
    }
}
