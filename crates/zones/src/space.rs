//! Where and when one member may go.

use veilpath_core::Vertex;

use crate::context::Context;
use crate::reservations::ReservationTable;
use crate::timeline::{Interval, Reservation, stays};
use crate::zones::Zones;

/// The inside of the group's zone or, while the zones are still growing, all that it could add.
///
/// An initial zone is in contact with nothing that its members are not. So whatever is clear of the
/// other groups' planned and claimed paths is clear of their zones.
#[derive(Clone, Copy)]
pub(crate) struct FreeSpace<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) table: &'a ReservationTable<'a>,
    pub(crate) zones: Option<&'a Zones>,
    pub(crate) group: usize,
    /// Whether to keep off the vertices of the member's siblings, and those that they exclude.
    pub(crate) keeps_k: bool,
    /// The members whose present paths are being replaced.
    pub(crate) replaced: &'a [usize],
    /// The stays of the replacements found so far, sorted.
    pub(crate) pending: &'a [(Vertex, Interval)],
}

impl FreeSpace<'_> {
    #[inline]
    fn is_own(&self, member: u32) -> bool {
        (member as usize).wrapping_sub(self.group * self.context.k) < self.context.k
    }

    /// Appends, in any order, intervals that cover the steps of `window` at which `v` is barred.
    #[inline]
    pub(crate) fn barred(&self, v: Vertex, window: Interval, out: &mut Vec<Interval>) {
        if let Some(zones) = self.zones {
            self.outside_zone(zones, v, window, out);
        }
        let margin = u32::from(self.context.views.forbids_following());
        if !self.table.is_surely_free(v, window.widened(margin)) {
            if self.zones.is_none() {
                self.near_others(v, window, margin, out);
            }
            if self.keeps_k {
                self.for_each_sibling(v, window, |reservation| out.push(reservation.steps));
            }
        }
        if !self.pending.is_empty() {
            self.pending_on(v, window, out);
            self.context.views.graph().for_each_excluded(v, |u| self.pending_on(u, window, out));
        }
    }

    fn pending_on(&self, v: Vertex, window: Interval, out: &mut Vec<Interval>) {
        let first = self.pending.partition_point(|&(u, _)| u < v);
        let here = self.pending[first..].iter().take_while(|&&(u, _)| u == v);
        out.extend(here.map(|&(_, steps)| steps).filter(|steps| steps.overlaps(window)));
    }

    fn outside_zone(&self, zones: &Zones, v: Vertex, window: Interval, out: &mut Vec<Interval>) {
        let mut from = window.from;
        let reservations = zones.timeline().during(v, window);
        for reservation in
            reservations.filter(|reservation| reservation.owner as usize == self.group)
        {
            if reservation.steps.from > from {
                out.push(Interval { from, until: reservation.steps.from - 1 });
            }
            from = reservation.steps.until + 1;
        }
        if from <= window.until {
            out.push(Interval { from, until: window.until });
        }
    }

    /// The other groups' stays count for `margin` more steps at each end.
    #[inline]
    fn near_others(&self, v: Vertex, window: Interval, margin: u32, out: &mut Vec<Interval>) {
        let Context { views, k, all_near_conflict, .. } = *self.context;
        views.for_each_near(self.group, v, |u| {
            self.table.for_each_stay(u, window.widened(margin), |reservation, _| {
                if !self.is_own(reservation.owner)
                    && (all_near_conflict
                        || views.conflict(self.group, v, reservation.owner as usize / k, u))
                {
                    out.push(reservation.steps.widened(margin));
                }
            });
        });
    }

    /// Visits the stays, on `v` or on a vertex that it excludes, of the siblings that keep their
    /// present paths.
    #[inline]
    pub(crate) fn for_each_sibling(
        &self,
        v: Vertex,
        window: Interval,
        mut visit: impl FnMut(Reservation),
    ) {
        self.for_each_sibling_on(v, window, &mut visit);
        let graph = self.context.views.graph();
        graph.for_each_excluded(v, |u| self.for_each_sibling_on(u, window, &mut visit));
    }

    #[inline]
    fn for_each_sibling_on(&self, v: Vertex, window: Interval, mut visit: impl FnMut(Reservation)) {
        self.table.for_each_stay(v, window, |reservation, claimed| {
            let member = reservation.owner as usize;
            if self.is_own(reservation.owner)
                && (claimed || self.table.claim_of(member).is_none())
                && !self.replaced.contains(&member)
            {
                visit(reservation);
            }
        });
    }

    /// Whether leaving `from` at `step` for `to` could be an edge conflict with another group.
    #[inline]
    pub(crate) fn swaps(&self, from: Vertex, to: Vertex, step: u32) -> bool {
        self.context.can_swap
            && match self.zones {
                Some(zones) => zones.must_yield(from, to, step),
                None => self.table.others_move(self.group, to, from, step),
            }
    }

    /// Whether all of `path`, and its goal for ever, is allowed.
    pub(crate) fn admits(&self, path: &[Vertex]) -> bool {
        let mut barred = Vec::new();
        stays(path).all(|(v, steps)| {
            self.barred(v, steps, &mut barred);
            let next = path.get(steps.until as usize + 1);
            barred.is_empty() && next.is_none_or(|&next| !self.swaps(v, next, steps.until))
        })
    }
}
