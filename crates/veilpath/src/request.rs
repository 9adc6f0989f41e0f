//! What is to be planned in private, and how it is to be hidden.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::{Setup, Site, Trips};

/// Called with each warning as it arises.
pub type WarningFn = Arc<dyn Fn(&str) + Send + Sync>;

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
    /// The run folder to write. Without one nothing is saved, and the caller must see to it that
    /// no trip is ever published in two different groups.
    pub folder: Option<PathBuf>,
    /// Makes the secret draws repeat, for experiments. Anyone who tries the seed finds the real
    /// members.
    pub insecure_seed: Option<u64>,
    /// Told of each of the [`Groups::warnings`](crate::Groups::warnings) as it arises.
    pub on_warning: Option<WarningFn>,
}

impl Request {
    /// A request with no trips and no folder yet.
    pub fn new(site: Site, setup: Setup) -> Self {
        Self {
            site,
            setup,
            trips: None,
            skip_conflicting: false,
            folder: None,
            insecure_seed: None,
            on_warning: None,
        }
    }
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request")
            .field("setup", &self.setup)
            .field("trips", &self.trips)
            .field("folder", &self.folder)
            .finish_non_exhaustive()
    }
}

/// Collects warnings, and passes each on at once.
pub(crate) struct Warnings {
    pub all: Vec<String>,
    listener: Option<WarningFn>,
}

impl Warnings {
    pub fn new(request: &Request) -> Self {
        Self { all: Vec::new(), listener: request.on_warning.clone() }
    }

    pub fn add(&mut self, warning: impl ToString) {
        let warning = warning.to_string();
        if let Some(listener) = &self.listener {
            listener(&warning);
        }
        self.all.push(warning);
    }
}
