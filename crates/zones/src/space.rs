//! Where and when one member may go.

use veilpath_core::Vertex;

use crate::input::Input;
use crate::timeline::{Span, stays};
use crate::traffic::Traffic;
use crate::{Interval, Zones};

/// The inside of the group's zone or, while the zones are still growing, all that it could add.
///
/// An initial zone is in contact with nothing that its members are not, so to be clear of the
/// other groups' planned and claimed paths is to be clear of their zones.
#[derive(Clone, Copy)]
pub(crate) struct Space<'a> {
    pub(crate) input: &'a Input<'a>,
    pub(crate) traffic: &'a Traffic<'a>,
    pub(crate) zones: Option<&'a Zones>,
    pub(crate) group: usize,
    /// Whether to keep off the vertices of the group's other members.
    pub(crate) apart: bool,
    /// The members whose present paths are being replaced.
    pub(crate) lifted: &'a [usize],
    /// The stays of the replacements found so far, sorted.
    pub(crate) pending: &'a [(Vertex, Interval)],
}

impl Space<'_> {
    #[inline]
    fn is_own(&self, member: u32) -> bool {
        (member as usize).wrapping_sub(self.group * self.input.k) < self.input.k
    }

    /// Appends, in any order, intervals that cover the steps of `window` at which `v` is barred.
    #[inline]
    pub(crate) fn barred(&self, v: Vertex, window: Interval, out: &mut Vec<Interval>) {
        if let Some(zones) = self.zones {
            self.outside_zone(zones, v, window, out);
        }
        if !self.traffic.is_quiet(v, window) {
            if self.zones.is_none() {
                self.near_others(v, window, out);
            }
            if self.apart {
                self.for_each_sibling(v, window, |span| out.push(span.steps));
            }
        }
        if !self.pending.is_empty() {
            let first = self.pending.partition_point(|&(u, _)| u < v);
            let here = self.pending[first..].iter().take_while(|&&(u, _)| u == v);
            out.extend(here.map(|&(_, steps)| steps).filter(|steps| steps.overlaps(window)));
        }
    }

    fn outside_zone(&self, zones: &Zones, v: Vertex, window: Interval, out: &mut Vec<Interval>) {
        let mut from = window.from;
        let spans = zones.timeline().during(v, window);
        for span in spans.filter(|span| span.owner as usize == self.group) {
            if span.steps.from > from {
                out.push(Interval { from, until: span.steps.from - 1 });
            }
            from = span.steps.until + 1;
        }
        if from <= window.until {
            out.push(Interval { from, until: window.until });
        }
    }

    #[inline]
    fn near_others(&self, v: Vertex, window: Interval, out: &mut Vec<Interval>) {
        let Input { views, k, all_near_conflict, .. } = *self.input;
        views.for_each_near(self.group, v, |u| {
            self.traffic.for_each_stay(u, window, |span, _| {
                if !self.is_own(span.owner)
                    && (all_near_conflict
                        || views.conflict(self.group, v, span.owner as usize / k, u))
                {
                    out.push(span.steps);
                }
            });
        });
    }

    /// Visits the stays on `v` of the group's members that keep their present paths.
    #[inline]
    pub(crate) fn for_each_sibling(
        &self,
        v: Vertex,
        window: Interval,
        mut visit: impl FnMut(Span),
    ) {
        self.traffic.for_each_stay(v, window, |span, claimed| {
            let member = span.owner as usize;
            if self.is_own(span.owner)
                && (claimed || self.traffic.claim_of(member).is_none())
                && !self.lifted.contains(&member)
            {
                visit(span);
            }
        });
    }

    /// Whether leaving `from` at `step` for `to` could be a swap with another group.
    #[inline]
    pub(crate) fn swaps(&self, from: Vertex, to: Vertex, step: u32) -> bool {
        self.input.can_swap
            && match self.zones {
                Some(zones) => zones.must_yield(from, to, step),
                None => self.traffic.others_move(self.group, to, from, step),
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
