//! The ways in which drawn mocks can give a real trip away. No message names a place.

use veilpath_core::{Argument, Message, Warning, WarningKind, message};

use crate::TripDistribution;

/// Something that weakens the groups. It is for whoever holds the real trips, never for publishing.
///
/// `Display` says what leaks. As a [`Warning`] it also names the arguments that help.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MockWarning {
    /// The mocks had little choice of place.
    #[error(
        "the places that trips use are so crowded that mocks mostly get what the real trips leave \
         over, which an informed observer can exploit; use fewer agents or a smaller k"
    )]
    Crowded,
    /// New trips were made up from a small file.
    #[error(
        "{0} typical trips show their pattern only roughly, so an observer who knows it better \
         may spot real trips that are not among them; give some hundreds"
    )]
    FewTypical(usize),
    /// These agents' trips resemble no typical trip.
    #[error(
        "the trips of agents {0:?} are unlike all typical trips; their mocks are unlike them in \
         the same way, but an observer who knows why such trips are made may spot them"
    )]
    Unlike(Vec<usize>),
    /// These agents use a station that the typical trips lack, and their mocks cannot.
    #[error("agents {0:?} use a station that the typical trips lack, so they stand out")]
    MissingStation(Vec<usize>),
    /// These agents' mocks are of another kind than their real trips.
    #[error(
        "there was no room for mocks of the same kind as the trips of agents {0:?}, so those may \
         stand out in their groups"
    )]
    Unmatched(Vec<usize>),
    /// These agents' trips use named places, and some of their mocks do not.
    #[error(
        "the map's named places leave no room for the mocks of agents {0:?}, so their trips stand \
         out; name more places, or use fewer agents or a smaller k"
    )]
    FewNamedPlaces(Vec<usize>),
    /// Every draw had members that block each other.
    #[error(
        "in every draw some members block each other in a narrow part of the map, so there may be \
         no plan; use fewer agents, a smaller k or a smaller view"
    )]
    Deadlocked,
    /// Trips of a real site got uniform mocks.
    #[error("the mocks are uniform, so trips that favour docks, shelves or walls stand out")]
    UniformMocks,
    /// A trip may be published again, with other mocks.
    #[error("a trip that is repeated in another folder gets new mocks, which gives it away")]
    RepeatedTrips,
    /// Drawn mocks have no habits.
    #[error("drawn mocks have no habits, so a vehicle's home dock shows over several runs")]
    Habits,
    /// In chained rounds, drawn mocks do not come back to where they were.
    #[error("a vehicle that returns to its own dock, or to any earlier place, stands out")]
    Returns,
    /// The real trips are listed in the order of what this names, and the groups are too.
    #[error("the rows are ordered by {0}, so the order of the groups shows the real members")]
    RowOrder(&'static str),
    /// A task that is dealt again was not taken before.
    #[error("a task that is dealt again was not taken, so a later pool shows the real members")]
    PoolTasks,
}

impl MockWarning {
    /// The leaks of drawn mocks that no single run can detect, and that the trips of a working
    /// site are therefore always open to. `is_continued` says whether the round follows another.
    pub fn for_given_trips(
        k: usize,
        distribution: &TripDistribution,
        is_continued: bool,
    ) -> Vec<Self> {
        // Within a chain of rounds, a repeated trip and a habit are both returns.
        let leaks = [
            (distribution.is_uniform(), Self::UniformMocks),
            (!is_continued, Self::RepeatedTrips),
            (!is_continued, Self::Habits),
            (is_continued, Self::Returns),
        ];
        leaks.into_iter().filter(|(applies, _)| *applies && k > 1).map(|(_, leak)| leak).collect()
    }

    /// Its kind among all warnings.
    pub fn kind(&self) -> WarningKind {
        match self {
            Self::Crowded => WarningKind::Crowded,
            Self::FewTypical(_) => WarningKind::FewTypical,
            Self::Unlike(_) => WarningKind::Unlike,
            Self::MissingStation(_) => WarningKind::MissingStation,
            Self::Unmatched(_) => WarningKind::Unmatched,
            Self::FewNamedPlaces(_) => WarningKind::FewNamedPlaces,
            Self::Deadlocked => WarningKind::Blocked,
            Self::UniformMocks => WarningKind::UniformMocks,
            Self::RepeatedTrips => WarningKind::RepeatedTrips,
            Self::Habits => WarningKind::Habits,
            Self::Returns => WarningKind::Returns,
            Self::RowOrder(_) => WarningKind::RowOrder,
            Self::PoolTasks => WarningKind::PoolTasks,
        }
    }

    /// The agents that it names, if it is about single ones.
    pub fn agents_mut(&mut self) -> Option<&mut Vec<usize>> {
        match self {
            Self::Unlike(agents)
            | Self::MissingStation(agents)
            | Self::Unmatched(agents)
            | Self::FewNamedPlaces(agents) => Some(agents),
            _ => None,
        }
    }

    /// What to use, where that is an argument.
    fn remedy(&self) -> Message {
        let classes = Argument::Classes;
        match self {
            Self::UniformMocks => {
                message!["; use ", classes, ", or give past trips with ", Argument::MocksLike]
            }
            Self::MissingStation(_) => message!["; give more typical trips, or use ", classes],
            Self::RepeatedTrips | Self::Habits | Self::Returns => message!["; use ", classes],
            Self::RowOrder(_) => message!["; use ", Argument::SortGroups],
            Self::PoolTasks => {
                message!["; deal no task twice, or assign the tasks and use ", classes]
            }
            _ => Message::default(),
        }
    }
}

impl From<&MockWarning> for Warning {
    fn from(warning: &MockWarning) -> Self {
        Self::new(warning.kind(), message![warning, warning.remedy()])
    }
}
