//! Privacy rule 10: what failed, what is proved, what was only tested, and what cannot be known.

use std::collections::BTreeSet;

use super::across::Recurrence;
use super::report::Audit;
use super::rotations::Rotations;

const HABITS: &str = "habits";

/// A share as a reader wants it.
pub(super) fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

impl Audit {
    /// Fills in the sentences from the figures.
    pub(super) fn conclude(&mut self) {
        self.faults = self.faults();
        self.holds = self.faults.is_empty();
        if self.runs().all(|run| run.k > 1) {
            (self.tested, self.unknown) = (self.tested(), self.unknown());
        }
        self.proved = self.proved();
        self.verdict = self.verdict();
    }

    /// Each kind of recurrence with its name in the plural, and what it means if it is telling.
    pub(super) fn recurrences(&self) -> Vec<(&'static str, &Recurrence, &'static str)> {
        let Some(across) = &self.across else { return Vec::new() };
        vec![
            (
                "repeated members",
                &across.repeated_members,
                "The same trips appear in different groups, and a repeated real trip is the member that they share.",
            ),
            (
                "broken chains",
                &across.broken_chains,
                "Only some members of a group start where an earlier run ended, and the real one is among them.",
            ),
            (
                HABITS,
                &across.habits,
                "Some places keep coming back while the others in their groups change, so those are the real ones.",
            ),
        ]
    }

    fn faults(&self) -> Vec<String> {
        let mut faults = Vec::new();
        for (number, run) in self.runs().enumerate() {
            let place = if self.earlier.is_empty() { "" } else { &format!("Run {number}: ") };
            faults.extend(run.own_faults().iter().map(|fault| format!("{place}{fault}")));
        }
        let telling = self.recurrences().into_iter().filter(|(_, it, _)| it.is_telling);
        faults.extend(telling.map(|(_, _, meaning)| meaning.to_owned()));
        faults
    }

    /// What fails in this run alone.
    fn own_faults(&self) -> Vec<String> {
        let (mut faults, agents) = (Vec::new(), self.agents);
        for (name, plan) in self.plans() {
            faults.extend(plan.violation.iter().map(|it| format!("The {name} is invalid: {it}.")));
            if plan.groups_below_k > 0 {
                faults.push(format!(
                    "In the {name}, members meet in {} of {agents} groups, which narrows the places to look to {}.",
                    plan.groups_below_k, plan.fewest
                ));
            }
        }
        if !self.unsorted_groups.is_empty() {
            faults.push(format!(
                "The order of the members is not that of their coordinates in {} of {agents} groups, and may show which is real.",
                self.unsorted_groups.len(),
            ));
        }
        if self.likeness.as_ref().is_some_and(|likeness| !likeness.holds) {
            faults.push(
                "Someone who knows the typical trips can tell real members from mocks; use classes, or draw the mocks like those trips."
                    .to_owned(),
            );
        }
        if let Some(rotations) = &self.rotations {
            if let [first, ..] = rotations.broken_groups[..] {
                faults.push(format!(
                    "{} of {agents} groups are not the rotations of one trip between classes, first group {first}.",
                    rotations.broken_groups.len()
                ));
            }
            if let Some(guess) = rotations.best_guess.filter(|_| rotations.leaks) {
                faults.push(format!(
                    "Someone who knows the typical trips picks {} of them out of their rotations, since the stations of a class are not used alike.",
                    percent(guess)
                ));
            } else if !rotations.leaking_classes.is_empty() {
                faults.push(format!(
                    "The typical trips do not use the stations alike in the classes {:?}.",
                    rotations.leaking_classes
                ));
            }
        }
        faults
    }

    fn has_plans(&self) -> bool {
        self.runs().all(|run| run.plans().next().is_some())
    }

    fn is_rotated(&self) -> bool {
        self.runs().all(|run| run.rotations.as_ref().is_some_and(|it| it.broken_groups.is_empty()))
    }

    fn is_shuffled(&self) -> bool {
        self.day.as_ref().is_some_and(|day| day.orders > 0 && day.shuffled == day.orders)
    }

    fn is_ordered(&self) -> bool {
        self.runs().all(|run| run.numbered_by_place && run.unsorted_groups.is_empty())
    }

    fn proved(&self) -> Vec<String> {
        let plans = || self.runs().flat_map(Self::plans).map(|(_, plan)| plan);
        let is_valid = self.has_plans() && plans().all(|plan| plan.violation.is_none());
        let keeps_k = is_valid && plans().all(|plan| plan.groups_below_k == 0);
        let k = self.runs().map(|run| run.k).min().unwrap_or(self.k);
        let claims = [
            (k > 1 && !keeps_k, format!("Each agent has {k} different starts and goals.")),
            (k > 1 && keeps_k, format!("At every step each agent may be in {k} different places.")),
            (
                is_valid,
                "Driven in step, no two vehicles collide and none senses one of another fleet."
                    .into(),
            ),
            (
                is_valid && self.runs().all(|run| run.no_following),
                "No group follows another, so this also holds for late vehicles that keep the plan's order."
                    .into(),
            ),
            (
                k > 1 && self.is_rotated() && self.day.is_some(),
                "Each group starts, and ends each order, on all stations of one class.".into(),
            ),
            (
                k > 1 && is_valid && self.is_shuffled(),
                "Each order has a shuffle, so any member at its start may be any member at its end.".into(),
            ),
            (
                k > 1 && self.is_rotated() && self.day.is_none(),
                "Each group is a whole rotation, so it is the same whichever member is real."
                    .into(),
            ),
            (
                k > 1 && self.is_ordered(),
                "Groups and members are in the order of their coordinates.".into(),
            ),
        ];
        claims.into_iter().filter_map(|(is_shown, claim)| is_shown.then_some(claim)).collect()
    }

    fn tested(&self) -> Vec<String> {
        let mut tested = Vec::new();
        let blind = percent(1.0 / self.k as f64);
        if self.runs().all(|run| run.likeness.as_ref().is_some_and(|it| it.holds)) {
            tested.push("A model of the typical trips does not tell these members apart.".into());
        }
        if let Some(Rotations { typical_trips, best_guess: Some(guess), leaks: false, .. }) =
            self.rotations
        {
            tested.push(format!(
                "Someone who knows the {typical_trips} typical trips picks {} of them out of their rotations; a blind guess picks {blind}.",
                percent(guess)
            ));
        }
        let was_tested = |name| name != HABITS || self.can_see_habits();
        let passed =
            self.recurrences().into_iter().filter(|it| !it.1.is_telling && was_tested(it.0));
        for (name, it, _) in passed {
            tested.push(match it.found {
                0 => format!("The runs show no {name}."),
                found => format!(
                    "Chance can explain the {name} ({found}, where it gives {:.2}), though each may be a real one.",
                    it.by_chance
                ),
            });
        }
        tested
    }

    fn knows_typical(&self) -> bool {
        self.likeness.is_some() || self.rotations.as_ref().is_some_and(|it| it.best_guess.is_some())
    }

    /// Rotations recur whole or not at all, so they need no link from run to run.
    fn can_see_habits(&self) -> bool {
        self.is_rotated() || self.across.as_ref().is_none_or(|across| across.is_linked)
    }

    /// The classes that `list` gives for any run, in words.
    fn classes_in(&self, list: fn(&Rotations) -> &[String]) -> String {
        let all = self.runs().filter_map(|run| run.rotations.as_ref()).flat_map(list);
        let names: BTreeSet<_> = all.map(|name| format!("{name:?}")).collect();
        Vec::from_iter(names).join(", ")
    }

    fn unknown(&self) -> Vec<String> {
        let (is_rotated, knows_typical) = (self.is_rotated(), self.knows_typical());
        let untested = self.classes_in(|it| &it.untested_classes);
        let mixed = self.classes_in(|it| &it.mixed_classes);
        let claims: [(bool, &str); _] = [
            (!self.has_plans(), "What the vehicles will do, since there is no plan to examine."),
            (
                is_rotated && !knows_typical,
                "Whether the stations of each class are used alike; typical trips would test that.",
            ),
            (
                !is_rotated && !knows_typical,
                "Whether the mocks look like real trips; typical trips would test that.",
            ),
            (
                knows_typical && !untested.is_empty(),
                &format!(
                    "Whether the stations of {untested} are used alike; too few typical trips use them."
                ),
            ),
            (
                !mixed.is_empty(),
                &format!(
                    "Whether an observer knows which kind of station a vehicle needs; kinds are mixed in {mixed}."
                ),
            ),
            (
                !self.can_see_habits(),
                "Whether a vehicle has a habit, since sorted groups cannot be followed from run to run.",
            ),
            (knows_typical, "Whether the real trips are like the typical ones."),
            (
                !is_rotated,
                "Whether the mocks were drawn honestly, and whether other runs hold the same trips.",
            ),
            (!self.is_ordered(), "Whether the order of the groups follows the real trips."),
            (
                self.day.as_ref().is_some_and(|day| day.stalls > 0),
                "Whether the fleets covered their stalls. One that is unlike the cover shows who was moving.",
            ),
            (
                is_rotated && !self.is_shuffled(),
                "What a long series of trips tells: each shows its offset within the classes, and those add up.",
            ),
            (true, "What an observer knows of a single vehicle, or sees on the floor."),
        ];
        claims.into_iter().filter(|claim| claim.0).map(|claim| claim.1.to_owned()).collect()
    }

    fn verdict(&self) -> String {
        let k = self.runs().map(|run| run.k).min().unwrap_or(self.k);
        if !self.holds {
            return format!("The promised k = {k} does not hold. {}", self.faults.join(" "));
        }
        if k == 1 {
            return "With k = 1 nothing is hidden: every published trip is real.".to_owned();
        }
        let odds = match (self.is_rotated(), self.knows_typical()) {
            (true, _) => {
                "They are equally likely only as far as the stations of a class are used alike."
            }
            (false, true) => "That they are equally likely was tested, and is not proved.",
            (false, false) => "That they are equally likely is not shown.",
        };
        format!("No fault was found: each agent has {k} candidates. {odds}")
    }
}
