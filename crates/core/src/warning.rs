//! What a user should know about a step that succeeded.

use std::fmt;

use crate::Message;

/// Lists each kind with its name, in two sets by whether it concerns privacy.
macro_rules! kinds {
    (privacy { $($(#[$a:meta])* $leak:ident $leak_name:literal,)* }
     other { $($(#[$b:meta])* $other:ident $other_name:literal,)* }) => {
        /// The kinds of [`Warning`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum WarningKind {
            $($(#[$a])* $leak,)*
            $($(#[$b])* $other,)*
        }

        impl WarningKind {
            /// Its plain name, such as `insecure_seed`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$leak => $leak_name,)*
                    $(Self::$other => $other_name,)*
                }
            }

            /// Whether it says that privacy may be weaker than k suggests.
            pub fn is_privacy(self) -> bool {
                matches!(self, $(Self::$leak)|*)
            }
        }
    };
}

kinds! {
    privacy {
        /// The secret draws came from a seed that someone could guess.
        InsecureSeed "insecure_seed",
        /// With k = 1 every trip is public.
        NoMocks "no_mocks",
        /// The options for mocks had no effect, since the folder already held groups.
        MocksKept "mocks_kept",
        /// The mocks had little choice of place.
        Crowded "crowded",
        /// There are too few typical trips to show their pattern.
        FewTypical "few_typical",
        /// Some real trips resemble no typical trip.
        Unlike "unlike",
        /// Some mocks are of another kind than their real trips.
        Unmatched "unmatched",
        /// Some real trips use a station that the typical trips lack, and their mocks cannot.
        MissingStation "missing_station",
        /// The map's named places leave no room for some mocks.
        FewNamedPlaces "few_named_places",
        /// Given trips got uniform mocks.
        UniformMocks "uniform_mocks",
        /// A trip that is published again with other mocks is given away.
        RepeatedTrips "repeated_trips",
        /// Drawn mocks do not share a vehicle's habits.
        Habits "habits",
        /// In chained rounds, drawn mocks do not return to earlier places as a vehicle does.
        Returns "returns",
        /// The groups are numbered as the trips are, and those are sorted by place or length.
        RowOrder "row_order",
        /// A task that a later pool deals again was not taken.
        PoolTasks "pool_tasks",
        /// The members of a group meet, which leaves fewer than k places to look.
        BelowK "below_k",
        /// The stations of a class are not used alike, so an observer can beat 1/k.
        UnequalClass "unequal_class",
        /// There is too little history to show whether the stations of a class are used alike.
        FewHistory "few_history",
        /// The stations of a class are in view of each other, or closer than was asked for.
        CloseStations "close_stations",
        /// Without shuffles a day publishes the offset of every trip, and those add up.
        NoShuffle "no_shuffle",
        /// A real sensor may see across cells that block the line of sight on the map.
        UncertainWalls "uncertain_walls",
    }
    other {
        /// Some stations, or the ends of some past trips, are in no class.
        LeftOut "left_out",
        /// Part of a file was ignored, or was read in one of several possible ways.
        Reading "reading",
        /// Trips that conflict with earlier ones were passed over.
        Skipped "skipped",
        /// Groups that are chosen independently may clash.
        MayClash "may_clash",
        /// Some members block each other, so there may be no plan.
        Blocked "blocked",
        /// Refinement did not finish, so the agents follow the unrefined plan.
        Unrefined "unrefined",
        /// No new plan was found, and the folder keeps an earlier one.
        PlanKept "plan_kept",
    }
}

/// Something that the holder of the input should know. It is not for publishing.
///
/// `Display` words it for a Rust caller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: Message,
}

impl Warning {
    /// A warning of this `kind`.
    pub fn new(kind: WarningKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into() }
    }

    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// Whether it says that privacy may be weaker than k suggests.
    pub fn is_privacy(&self) -> bool {
        self.kind.is_privacy()
    }

    /// Its text, for a front end to word.
    pub fn message(&self) -> &Message {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message.text())
    }
}
