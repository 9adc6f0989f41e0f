//! An audit in plain words.

use std::fmt;

use super::{Audit, Candidates};

/// The most groups named in one line.
const NAMED: usize = 5;

impl Audit {
    fn plans(&self) -> impl Iterator<Item = (&'static str, &Candidates)> {
        [("plan", &self.planned), ("refined plan", &self.refined)]
            .into_iter()
            .filter_map(|(name, plan)| Some((name, plan.as_ref()?)))
    }

    /// Each reason why the promised k does not hold.
    pub(super) fn faults(&self) -> Vec<String> {
        let mut faults = Vec::new();
        for (name, plan) in self.plans() {
            faults.extend(
                plan.violation.iter().map(|fault| format!("The {name} is invalid: {fault}.")),
            );
            if plan.groups_below_k > 0 {
                faults.push(format!(
                    "In the {name}, members meet in {} of {} groups, which narrows the places to look to {}.",
                    plan.groups_below_k, self.agents, plan.fewest
                ));
            }
        }
        if !self.unsorted_groups.is_empty() {
            faults.push(format!(
                "The order of the members is not that of their coordinates in {} of {} groups, and may show which is real.",
                self.unsorted_groups.len(),
                self.agents
            ));
        }
        if self.likeness.as_ref().is_some_and(|likeness| !likeness.holds) {
            faults.push(
                "Someone who knows the typical trips can tell real members from mocks; draw the mocks like those trips."
                    .to_owned(),
            );
        }
        faults
    }

    pub(super) fn conclusion(&self, faults: &[String]) -> String {
        let k = self.k;
        if !faults.is_empty() {
            return format!("The promised k = {k} does not hold. {}", faults.join(" "));
        }
        if k == 1 {
            return "With k = 1 nothing is hidden: every published trip is real.".to_owned();
        }
        let scope = match self.plans().next() {
            Some(_) => format!(
                "at every step each agent may be in {k} different places, and no agent senses one of another fleet"
            ),
            None => format!(
                "each agent has {k} different starts and goals, and there is no plan to examine"
            ),
        };
        let looks = match self.likeness {
            Some(_) => "The typical trips give no sign of which members are real.",
            None => {
                "Whether the mocks look like real trips was not examined; that needs a file of typical trips."
            }
        };
        format!("The promised k = {k} holds: {scope}. {looks}")
    }
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "groups: {} of k = {}", self.agents, self.k)?;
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
            let percent = |share: f64| format!("{:.0}%", 100.0 * share);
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
        write!(f, "\n{}", self.verdict)
    }
}
