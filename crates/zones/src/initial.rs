//! Initial zones: the vertices where a group would be in nobody's way more than it already is.
//!
//! The paper admits `v` if the view from `v` lies within the views of the group's members. That is
//! safe only for one shared, symmetric view. Here the view is replaced, for each kind of sensor, by
//! the *contact set*: the places where that sensor would see or be seen. If `u` in one zone were in
//! contact with `v` in another, it would be in contact with a member of the second group, and that
//! member in turn with one of the first, which a valid plan rules out. With one symmetric view the
//! two definitions agree.
//!
//! A contact set also holds the vertices that `v` excludes. A fleet mate is in the way only on those
//! and on `v` itself, so the initial zone of a group that has one is just its members' vertices.

use veilpath_core::{Vertex, Views, threads};

use crate::context::Context;
use crate::error::RefineError;
use crate::timeline::{Interval, Reservation, ReservationList, stays};

/// Each group's initial zone. One group's reservations may touch, but do not overlap.
pub(crate) fn zones(context: &Context) -> Result<Vec<ReservationList>, RefineError> {
    let views = context.views;
    let mut carriers = vec![0; views.sensor_count()];
    for agent in 0..views.agent_count() {
        carriers[views.sensor_index(agent)] = agent;
    }
    let mut trackers: Vec<_> =
        (0..context.threads).map(|_| ZoneTracker::new(views, &carriers)).collect();
    threads::map(&mut trackers, views.agent_count(), |tracker, group| {
        context.clock.check()?;
        let paths = &context.plan.paths()[group * context.k..][..context.k];
        if context.has_fleet_mate[group] || views.square_radius() == Some(0) {
            let stays = paths.iter().flat_map(|path| stays(path));
            return Ok(stays
                .map(|(v, steps)| (v, Reservation { steps, owner: group as u32 }))
                .collect());
        }
        tracker.group = group;
        tracker.follow(context, paths)
    })
}

/// Follows one group through time, and does work only for the contacts that a move makes or breaks.
struct ZoneTracker<'a> {
    views: &'a Views,
    /// An agent for each kind of sensor.
    carriers: &'a [usize],
    group: usize,
    /// For each kind of sensor and vertex, how many members are in contact with it.
    covers: Vec<Vec<u16>>,
    /// For each vertex, one more than the number of its contacts that no member shares; 0 if that
    /// has not been counted yet.
    missing: Vec<u32>,
    counted: Vec<Vertex>,
    /// The step at which each vertex now in the zone joined it.
    since: Vec<u32>,
    reservations: ReservationList,
}

impl<'a> ZoneTracker<'a> {
    fn new(views: &'a Views, carriers: &'a [usize]) -> Self {
        let vertices = views.graph().vertex_count();
        Self {
            views,
            carriers,
            group: 0,
            covers: carriers.iter().map(|_| vec![0; vertices]).collect(),
            missing: vec![0; vertices],
            counted: Vec::new(),
            since: vec![0; vertices],
            reservations: Vec::new(),
        }
    }

    fn follow(
        &mut self,
        context: &Context,
        paths: &[Vec<Vertex>],
    ) -> Result<ReservationList, RefineError> {
        for path in paths {
            context.clock.check()?;
            self.arrive(path[0], 0);
        }
        for step in 1..paths.iter().map(Vec::len).max().unwrap_or(0) {
            context.clock.check()?;
            let moves = paths.iter().filter_map(|path| path.get(step - 1..=step));
            let moves = moves.filter(|pair| pair[0] != pair[1]);
            moves.clone().for_each(|pair| self.arrive(pair[1], step as u32));
            moves.for_each(|pair| self.leave(pair[0], step as u32 - 1));
        }
        paths.iter().for_each(|path| self.leave(path[path.len() - 1], Interval::FOREVER));
        self.counted.drain(..).for_each(|v| self.missing[v as usize] = 0);
        Ok(std::mem::take(&mut self.reservations))
    }

    /// Adds a member that is on `at` from `step` on.
    fn arrive(&mut self, at: Vertex, step: u32) {
        let Self { views, carriers, group, .. } = *self;
        for (sensor, &carrier) in carriers.iter().enumerate() {
            views.for_each_in_contact(group, at, sensor, |contact| {
                let cover = &mut self.covers[sensor][contact as usize];
                *cover += 1;
                if *cover == 1 {
                    views.for_each_in_contact(carrier, contact, views.sensor_index(group), |v| {
                        self.share_contact(v, step);
                    });
                }
            });
        }
    }

    /// Notes that one more of `v`'s contacts is also a contact of some member.
    #[inline]
    fn share_contact(&mut self, v: Vertex, step: u32) {
        let missing = &mut self.missing[v as usize];
        if *missing == 0 {
            self.counted.push(v);
            *missing = 1;
            for sensor in 0..self.carriers.len() {
                self.views.for_each_in_contact(self.group, v, sensor, |_| *missing += 1);
            }
        }
        *missing -= 1;
        if *missing == 1 {
            self.since[v as usize] = step;
        }
    }

    /// Takes away a member that was on `at` up to the step `until`.
    fn leave(&mut self, at: Vertex, until: u32) {
        let Self { views, carriers, group, .. } = *self;
        for (sensor, &carrier) in carriers.iter().enumerate() {
            views.for_each_in_contact(group, at, sensor, |contact| {
                let cover = &mut self.covers[sensor][contact as usize];
                *cover -= 1;
                if *cover == 0 {
                    views.for_each_in_contact(carrier, contact, views.sensor_index(group), |v| {
                        let from = self.since[v as usize];
                        if self.missing[v as usize] == 1 && from <= until {
                            let steps = Interval { from, until };
                            self.reservations.push((v, Reservation { steps, owner: group as u32 }));
                        }
                        self.missing[v as usize] += 1;
                    });
                }
            });
        }
    }
}
