//! The terms of a round that bear on privacy. Whoever writes the roster chooses them, so each
//! party shows them, warns of weak ones, and can insist on its own.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use veilpath::{Policy, Site};
use veilpath_net::{Mocks, PublicKey, Round};
use veilpath_privacy::MockWarning;

use super::keygen::read_key;
use crate::args::{MapArgs, count, named};
use crate::report;

#[derive(clap::Args)]
#[command(next_help_heading = "Terms to insist on")]
pub struct TermsArgs {
    /// Refuse a roster with a smaller k
    #[arg(long, value_name = "K", value_parser = count, allow_negative_numbers = true)]
    min_k: Option<usize>,
    /// Refuse a roster whose mocks are chosen in any other way
    #[arg(long, value_name = "WAYS", value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = named(Mocks::ALL, Mocks::name))]
    accept_mocks: Vec<Mocks>,
    /// Refuse a roster with any other dispatcher
    #[arg(long, value_name = "NAME.pub", num_args = 1..)]
    accept_dispatchers: Vec<PathBuf>,
    /// Refuse a roster with any other classes, or with none
    #[arg(long, value_name = "CLASSES")]
    accept_classes: Option<PathBuf>,
    /// Refuse a roster that lets any other vehicle share a fleet with this agent; - is nobody
    #[arg(long, value_name = "NAMES", value_delimiter = ',', allow_hyphen_values = true)]
    accept_fleet: Vec<String>,
}

impl TermsArgs {
    /// Refuses terms that party `me` does not accept, and shows the others.
    pub fn review(&self, round: &Round, me: usize, map: &MapArgs, site: &Site) -> Result<()> {
        self.enforce(round, me, map, site)?;
        report::say(describe(round));
        self.weaknesses(round, me).into_iter().for_each(report::warn);
        leaks(round, me).iter().for_each(|leak| report::warning(&leak.into()));
        Ok(())
    }

    fn enforce(&self, round: &Round, me: usize, map: &MapArgs, site: &Site) -> Result<()> {
        if let Some(least) = self.min_k.filter(|&least| round.k() < least) {
            bail!("the roster has k = {}, and --min-k asks for {least}", round.k());
        }
        ensure!(
            self.accept_mocks.is_empty() || self.accept_mocks.contains(&round.mocks()),
            "the roster has mocks {:?}, which --accept-mocks does not list",
            round.mocks().name()
        );
        let keys = self.accept_dispatchers.iter().map(|file| read_key(file));
        let keys: Vec<PublicKey> = keys.collect::<Result<_>>()?;
        let is_stranger = |&party: &usize| party != me && !keys.contains(round.key(party));
        if let Some(party) = round.dispatchers().find(is_stranger).filter(|_| !keys.is_empty()) {
            let name = round.name(party);
            bail!(
                "the roster has the dispatcher {name}, whose key --accept-dispatchers does not list"
            );
        }
        if let Some(classes) = map.read_classes(site, self.accept_classes.as_deref())? {
            ensure!(
                round.classes() == Some(&classes),
                "the roster's classes are not those of --accept-classes"
            );
        }
        let is_stranger = |name: &&str| self.accept_fleet.iter().all(|known| known.trim() != *name);
        if let Some(name) = fleet_of(round, me).into_iter().find(is_stranger) {
            ensure!(
                self.accept_fleet.is_empty(),
                "the roster puts {name} in this agent's fleet, and --accept-fleet does not list it"
            );
        }
        Ok(())
    }

    /// A term that the party has named itself draws no warning.
    fn weaknesses(&self, round: &Round, me: usize) -> Vec<String> {
        let dispatchers = names(round.dispatchers().map(|party| round.name(party)));
        let trusts_unnamed = round.agents().contains(&me) && self.accept_dispatchers.is_empty();
        let fleet = fleet_of(round, me);
        let weaknesses = [
            (round.k() == 1 && self.min_k.is_none()).then(|| {
                "k is 1, so every trip is published as it is; --min-k refuses that".into()
            }),
            (round.mocks() == Mocks::Dispatcher && trusts_unnamed).then(|| {
                format!(
                    "{dispatchers} is sent this agent's trip; name the dispatchers that you trust \
                     with --accept-dispatchers"
                )
            }),
            (round.mocks() == Mocks::Secure && trusts_unnamed).then(|| {
                format!(
                    "one of {dispatchers} that cheats, or two together, can learn this agent's \
                     trip; name the dispatchers that you trust with --accept-dispatchers"
                )
            }),
            (!fleet.is_empty() && self.accept_fleet.is_empty()).then(|| {
                format!(
                    "this agent shares a fleet with {}, and may be seen by them; name your own \
                     fleet with --accept-fleet",
                    names(fleet.iter().copied())
                )
            }),
            (round.refinement().policy != Policy::KeepK).then(|| {
                "the roster's policy lets a group's members meet, which leaves an observer fewer \
                 than k places to look"
                    .into()
            }),
            round.fixed_tries().map(|tries| {
                format!("the roster fixes the tries at {tries}; too few leave mocks that stand out")
            }),
            (!round.typical_trips().is_empty()).then(|| {
                format!(
                    "mocks are drawn like the roster's {} typical trips, and hide nothing unless \
                     those are like the real ones",
                    round.typical_trips().len()
                )
            }),
        ];
        weaknesses.into_iter().flatten().collect()
    }
}

/// What the round's mocks give away about party `me`, as `solve` would say it.
fn leaks(round: &Round, me: usize) -> Vec<MockWarning> {
    match round.mocks() {
        _ if !round.agents().contains(&me) || round.k() == 1 => Vec::new(),
        Mocks::Classes => Vec::new(),
        Mocks::Pool => vec![MockWarning::PoolTasks],
        _ => {
            let is_continued = round.rounds_before() > 0 && !round.starts(me).is_empty();
            MockWarning::for_given_trips(round.k(), round.distribution(), is_continued)
        }
    }
}

/// The other vehicles that may see party `me`.
fn fleet_of(round: &Round, me: usize) -> Vec<&str> {
    let views = round.views();
    let is_mate = |&other: &usize| {
        round.agents().contains(&me) && other != me && views.fleet(other) == views.fleet(me)
    };
    round.vehicles().filter(is_mate).map(|other| round.vehicle_name(other)).collect()
}

fn names<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.collect::<Vec<_>>().join(", ")
}

/// One line that all parties of a round print alike.
pub fn describe(round: &Round) -> String {
    let mut sensors: Vec<&str> = round.vehicles().map(|group| round.sensor_text(group)).collect();
    sensors.sort_unstable();
    sensors.dedup();
    let listed = |what: &str, names: String| (!names.is_empty()).then(|| format!("{what} {names}"));
    let terms = [
        Some(format!("k = {}", round.k())),
        Some(format!("mocks {}", round.mocks().name())),
        listed("dispatchers", names(round.dispatchers().map(|party| round.name(party)))),
        Some(format!("agents {}", round.agents().len())),
        listed("standing", names(round.standing().map(|group| round.vehicle_name(group)))),
        listed("sensors", names(sensors.into_iter())),
        round.views().forbids_following().then(|| "no following".into()),
        Some(format!("rounds before {}", round.rounds_before())),
    ];
    let terms: Vec<String> = terms.into_iter().flatten().collect();
    format!("Round {:?}, roster {}: {}", round.title(), &round.hash()[..12], terms.join("; "))
}
