//! What is to be planned in private, and how it is to be hidden.

use std::fmt;
use std::path::PathBuf;

use veilpath_core::{Argument, Classes, WarningKind, message};
use veilpath_privacy::SecretRng;

use crate::warnings::Reporter;
use crate::{Error, Setup, Site, Trips, TypedWarningFn, WarningFn};

/// Who chooses the mocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mocks {
    /// One trusted party that knows every real trip, so the groups always fit together.
    #[default]
    Dispatcher,
    /// Each agent by itself. The groups may clash, and a clash cannot be repaired.
    Independent,
    /// The trips are a pool of tasks. Each agent is dealt k of them, and takes one at random.
    Pool,
}

impl Mocks {
    /// Every way to choose mocks.
    pub const ALL: &[Self] = &[Self::Dispatcher, Self::Independent, Self::Pool];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dispatcher => "dispatcher",
            Self::Independent => "independent",
            Self::Pool => "pool",
        }
    }
}

/// The secret input of [`dispatch`](crate::dispatch()) and [`solve`](crate::solve()).
///
/// Start from [`Request::new`] and set fields. `Debug` shows no secret.
#[derive(Clone)]
#[non_exhaustive]
pub struct Request {
    /// The map.
    pub site: Site,
    /// The size of a group, and the agents' sensors and fleets.
    pub setup: Setup,
    /// The real trips. Without them the site's own agents are taken, and without those
    /// [`Setup::agents`] trips are drawn at random.
    pub trips: Option<Trips>,
    /// Pass over a trip that conflicts with an earlier one, instead of failing.
    pub skip_conflicting: bool,
    /// Classes of stations. Each group is then the rotations of its real trip, so nothing is drawn
    /// and a trip may be published any number of times. The groups are sorted. A round that
    /// continues from one with classes has those by default.
    pub classes: Option<Classes>,
    /// Number the groups by their coordinates, so that the order of the trips says nothing. See
    /// [`Groups::group`](crate::Groups::group). A round that continues from a sorted one is sorted.
    pub sort_groups: bool,
    /// Who chooses the mocks.
    pub mocks: Mocks,
    /// Past or typical trips. Mocks, and random real trips, are drawn as these are, not uniformly.
    pub mocks_like: Option<Trips>,
    /// The folder of the last round. Every member starts where one of its group ended.
    pub continue_from: Option<PathBuf>,
    /// The run folder to write. Without one nothing is saved, and the caller must see to it that
    /// no trip is ever published in two different groups.
    pub folder: Option<PathBuf>,
    /// Makes the secret draws repeat, for experiments. Anyone who tries the seed finds the real
    /// members.
    pub insecure_seed: Option<u64>,
    /// Told of each of the [`Groups::warnings`](crate::Groups::warnings) as it arises.
    pub on_warning: Option<WarningFn>,
    /// Told of the same warnings as values.
    pub on_typed_warning: Option<TypedWarningFn>,
}

impl Request {
    /// A request with no trips and no folder yet.
    pub fn new(site: Site, setup: Setup) -> Self {
        Self {
            site,
            setup,
            trips: None,
            skip_conflicting: false,
            classes: None,
            sort_groups: false,
            mocks: Mocks::default(),
            mocks_like: None,
            continue_from: None,
            folder: None,
            insecure_seed: None,
            on_warning: None,
            on_typed_warning: None,
        }
    }

    pub(crate) fn reporter(&self) -> Reporter {
        Reporter::new(self.on_warning.clone(), self.on_typed_warning.clone())
    }

    /// The generator of the secret draws (privacy rule 2).
    pub(crate) fn secret_rng(&self) -> Result<SecretRng, Error> {
        Ok(match self.insecure_seed {
            Some(seed) => SecretRng::insecure_from_seed(seed),
            None => SecretRng::from_os()?,
        })
    }

    /// Refuses fields that contradict each other, and warns of those that weaken privacy.
    pub(crate) fn validate(&self, warnings: &mut Reporter) -> Result<(), Error> {
        self.setup.validate()?;
        if self.continue_from.is_some() && self.mocks != Mocks::Dispatcher {
            return Err(Error::input(message![
                Argument::ContinueFrom,
                " works only with ",
                Argument::Mocks.with(Mocks::Dispatcher.name())
            ]));
        }
        if self.mocks_like.is_some() && self.mocks == Mocks::Pool {
            return Err(Error::input(message![
                "a pool's tasks are each other's mocks; omit ",
                Argument::MocksLike
            ]));
        }
        if self.insecure_seed.is_some() {
            warnings.add(
                WarningKind::InsecureSeed,
                message![
                    Argument::InsecureSeed,
                    " makes the secret draws repeat: anyone who tries that seed finds the real \
                     members. Use it for experiments only"
                ],
            );
        }
        if self.setup.k == 1 {
            warnings.add(
                WarningKind::NoMocks,
                "with k = 1 there are no mocks, so every trip is public",
            );
        }
        Ok(())
    }
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request")
            .field("setup", &self.setup)
            .field("trips", &self.trips)
            .field("mocks", &self.mocks)
            .field("folder", &self.folder)
            .finish_non_exhaustive()
    }
}
