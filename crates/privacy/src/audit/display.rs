//! An audit as a page of text.

use std::fmt;

use super::across::Overlap;
use super::claims::percent;
use super::report::Audit;

/// The most groups that are named for one finding.
const NAMED: usize = 5;

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.earlier.is_empty() {
            writeln!(
                f,
                "runs: {}, counted from 0; the figures are those of the last",
                self.earlier.len() + 1
            )?;
        }
        writeln!(f, "groups: {} of k = {}", self.agents, self.k)?;
        if let Some(day) = &self.day {
            writeln!(
                f,
                "orders: {}, of which {} have a shuffle; stalls: {}",
                day.orders, day.shuffled, day.stalls
            )?;
        }
        for (name, plan) in self.plans() {
            writeln!(f, "{name}:")?;
            writeln!(f, "  fewest distinct positions in a group: {}", plan.fewest)?;
            let below = plan.groups.iter().enumerate().filter(|(_, group)| group.steps_below_k > 0);
            for (index, group) in below.take(NAMED) {
                writeln!(
                    f,
                    "    group {index}: {} at step {}; steps below k: {}",
                    group.positions, group.step, group.steps_below_k
                )?;
            }
            if plan.groups_below_k > NAMED {
                writeln!(f, "    and {} more", plan.groups_below_k - NAMED)?;
            }
            if let Some(near) = plan.closest {
                let [first, second] = near.groups;
                writeln!(
                    f,
                    "  closest approach, in {}: {} (groups {first} and {second}, step {})",
                    near.unit, near.distance, near.step
                )?;
            }
        }
        if let Some(likeness) = &self.likeness {
            writeln!(f, "against the typical trips:")?;
            writeln!(
                f,
                "  mocks that are drawn like them: about {}",
                percent(likeness.typical_mocks)
            )?;
            let (mean, blind) = (percent(likeness.mean_best_guess), percent(1.0 / self.k as f64));
            writeln!(f, "  an informed guess is right: {mean} (a blind one: {blind})")?;
            let worst = likeness.best_guess.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1));
            if let Some((group, &chance)) = worst.filter(|_| likeness.typical_mocks < 1.0) {
                writeln!(f, "  most exposed: group {group}, at {}", percent(chance))?;
            }
            writeln!(
                f,
                "  groups with only some members in the file: {}",
                likeness.partly_listed.len()
            )?;
            writeln!(f, "  groups wholly unlike the file: {}", likeness.unlike.len())?;
        }
        for (name, recurrence, _) in self.recurrences().iter().filter(|(_, it, _)| it.is_telling) {
            writeln!(
                f,
                "{name}: {}, where chance gives {:.2}",
                recurrence.found, recurrence.by_chance
            )?;
            for Overlap { runs: [early, late], groups: [first, second], shared } in
                recurrence.overlaps.iter().take(NAMED)
            {
                writeln!(
                    f,
                    "  {shared}: group {first} of run {early}, group {second} of run {late}"
                )?;
            }
        }
        let lists =
            [("Proved", &self.proved), ("Tested", &self.tested), ("Not known", &self.unknown)];
        for (heading, claims) in lists.iter().filter(|(_, claims)| !claims.is_empty()) {
            writeln!(f, "\n{heading}:")?;
            claims.iter().try_for_each(|claim| writeln!(f, "  {claim}"))?;
        }
        write!(f, "\n{}", self.verdict)
    }
}
