//! The strata into which trips are divided.
//!
//! A group's mocks come from the stratum of its real trip. Every member of a group then has the same
//! stratum, which therefore says nothing about which is real, and the distribution of the mocks has
//! to be right only within a stratum.

/// A set of trips that holds all members of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stratum {
    /// No restriction.
    Any,
    /// Without typical trips: trips by whether the map names their start, and their goal.
    Named([bool; 2]),
    /// Trips that end where they start.
    Parked(Parking),
    /// Rows of the typical trips that are not parked.
    Row(RowChoice),
    /// Trips that use a station which the typical trips lack. No other such station is known, so
    /// their mocks are unrestricted, and this is the one stratum that a group does not share.
    MissingStation,
    /// Other trips, by how they relate to the typical ones.
    Other(Relation),
}

/// Where a vehicle is parked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Parking {
    /// No restriction.
    Anywhere,
    /// Without typical trips: by whether the map names the place.
    Named(bool),
    /// Where some of the typical trips are parked.
    Listed,
    /// Elsewhere, by how the place relates to the typical starts (0) or goals (1), whichever know it better.
    Typical(usize, Familiarity),
}

/// Which rows of the typical trips are drawn, and how often.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum RowChoice {
    /// All, as often as they are listed.
    Counted,
    /// All, as often as they are expected to be made.
    Smoothed,
    /// Likewise, but only those of one band by how far their count is above or below that.
    Band(usize),
}

/// How a place relates to one end of the typical trips, from the closest relation to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Familiarity {
    /// They use it.
    Known,
    /// They do not, but the map names it.
    Named,
    /// They use places like it.
    New,
    /// They use nothing like it.
    Unlike,
}

/// How a trip that is no row relates to the typical trips.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relation {
    /// `None` when an earlier round fixes the starts.
    pub(crate) start: Option<Familiarity>,
    pub(crate) goal: Familiarity,
    /// Whether no typical trip joins places like these.
    pub(crate) is_pairing_unlike: bool,
    /// Whether it is a typical trip run backwards.
    pub(crate) is_return: bool,
    /// Whether rows were told apart from other trips.
    pub(crate) excludes_rows: bool,
}
