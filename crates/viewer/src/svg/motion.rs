//! What changes in a picture as time passes: the events of a day, its vehicles, and animation.

use veilpath_core::{Event, EventKind};

use super::{Picture, circle};
use crate::Scene;
use crate::layout::distance;
use crate::projection::Spot;
use crate::sensing::square_radius;

const STEPS_PER_SECOND: f64 = 5.0;
const STALL: &str = "#b45309";

impl Scene<'_> {
    /// For each group, the step after `step` at which it next reaches a row or completes an order.
    pub(super) fn leg_ends(&self, step: usize) -> Vec<usize> {
        let mut ends = vec![self.last_step(); self.real.len()];
        for event in self.events.into_iter().flatten() {
            let end = match event.kind {
                EventKind::Shuffle => event.from,
                EventKind::Order(_) => event.until,
                EventKind::Stall => continue,
            };
            if end > step {
                ends[event.group] = ends[event.group].min(end);
            }
        }
        ends
    }
}

impl Picture<'_> {
    /// The steps that are played, and the attributes that make an animation take that long.
    fn timing(&self) -> Option<(usize, String)> {
        let steps = self.options.until? - self.step;
        Some((
            steps,
            format!("dur=\"{}s\" repeatCount=\"indefinite\"", steps as f64 / STEPS_PER_SECOND),
        ))
    }

    /// Has what is `drawn` at the first of `spots` pass along them, if the picture plays.
    pub(super) fn moving(&self, drawn: String, spots: &[Spot]) -> String {
        let Some((steps, timing)) = self.timing() else { return drawn };
        let origin = self.projection.point(spots[0]);
        let offset = |step: usize| {
            let at = self.projection.point(spots[step.min(spots.len() - 1)]);
            let [x, y] = [0, 1].map(|axis| ((at[axis] - origin[axis]) * 100.0).round() / 100.0);
            format!("{x} {y}")
        };
        let values = (0..=steps).map(offset).collect::<Vec<_>>().join(";");
        format!(
            "<g>{drawn}<animateTransform attributeName=\"transform\" values=\"{values}\" {timing}/></g>\n"
        )
    }

    /// Only a square keeps its shape as it moves.
    pub(super) fn moving_view(&self, member: usize) -> String {
        let (group, [x, y]) = (member / self.scene.k, self.position(member));
        match square_radius(&self.scene.views.profiles()[group].sensor, &self.projection) {
            Some(radius @ 1..) => {
                let (half, side) = (f64::from(radius) + 0.5, 2 * radius + 1);
                let outline = format!("M{} {}h{side}v{side}h-{side}z", x - half, y - half);
                self.moving(self.tint(&outline, group, 0.2), &self.ahead[member])
            }
            _ => String::new(),
        }
    }

    pub(super) fn vehicles(&self) -> String {
        let vehicle = |(group, path): (usize, &Vec<_>)| {
            let spots = self.projection.path(path).split_off(self.step.min(path.len() - 1));
            self.moving(self.disc(group, self.projection.point(spots[0]), Some(true)), &spots)
        };
        self.scene
            .vehicles
            .iter()
            .enumerate()
            .filter(|(_, path)| !path.is_empty())
            .map(vehicle)
            .collect()
    }

    /// A band along the row of each shuffle, and a ring round each member in a stall.
    pub(super) fn events(&self) -> String {
        let last = self.options.until.unwrap_or(self.step);
        let shown = self
            .scene
            .events
            .into_iter()
            .flatten()
            .filter(|it| it.from <= last && self.step < it.until);
        shown.filter_map(|event| Some(self.during(event, self.event(event)?))).collect()
    }

    fn event(&self, event: &Event) -> Option<String> {
        let (k, since) = (self.scene.k, event.from.saturating_sub(self.step));
        let members = self.ahead[event.group * k..][..k].iter();
        let points: Vec<_> =
            members.map(|spots| self.projection.point(spots[since.min(spots.len() - 1)])).collect();
        match event.kind {
            EventKind::Order(_) => None,
            EventKind::Stall => {
                let paint = format!(
                    "fill=\"none\" stroke=\"{STALL}\" stroke-width=\"{:.3}\"",
                    self.radius * 0.3
                );
                Some(points.iter().map(|&at| circle(at, self.radius * 1.45, &paint)).collect())
            }
            EventKind::Shuffle => {
                // Each member is joined to its two nearest, which draws the whole row.
                let links = points.iter().flat_map(|&[x, y]| {
                    let mut others = points.clone();
                    others.sort_by(|&a, &b| distance([x, y], a).total_cmp(&distance([x, y], b)));
                    others
                        .into_iter()
                        .skip(1)
                        .take(2)
                        .map(move |[to_x, to_y]| format!("M{x} {y}L{to_x} {to_y}"))
                });
                Some(format!(
                    "<path d=\"{}\" stroke=\"{}\" stroke-width=\"{:.3}\" stroke-linecap=\"round\" opacity=\"0.55\"/>",
                    links.collect::<String>(),
                    self.colour(event.group * k),
                    self.radius * 3.4
                ))
            }
        }
    }

    /// Shows what is `drawn` only while `event` lasts, if the picture plays.
    fn during(&self, event: &Event, drawn: String) -> String {
        let Some((steps, timing)) = self.timing() else { return drawn + "\n" };
        let [from, until] = [event.from, event.until]
            .map(|it| (it.saturating_sub(self.step) as f64 / steps as f64).min(1.0));
        format!(
            "<g opacity=\"0\">{drawn}<animate attributeName=\"opacity\" calcMode=\"discrete\" \
             values=\"0;1;0\" keyTimes=\"0;{from:.5};{until:.5}\" {timing}/></g>\n"
        )
    }
}
