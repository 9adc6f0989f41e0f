//! Text for users, in which each front end names the caller's arguments in its own way.

use std::fmt;

/// Lists each argument with its plain name and the place where a Rust caller sets it.
macro_rules! arguments {
    ($($variant:ident $name:literal $field:literal,)*) => {
        /// Something that the caller gives: a flag of a command, a keyword in Python, a field in Rust.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Argument {
            $(#[doc = concat!("`", $field, "`.")] $variant,)*
        }

        impl Argument {
            /// Every argument that a message can name.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its plain name, such as `cell_size`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            fn field(self) -> &'static str {
                match self { $(Self::$variant => $field,)* }
            }
        }
    };
}

arguments! {
    CellSize "cell_size" "MapOptions::cell_size",
    KeepOut "keep_out" "MapOptions::keep_out",
    Level "level" "MapOptions::level",
    Subdivide "subdivide" "MapOptions::subdivide",
    Units "units" "TripOptions::units",
    VehicleRadius "vehicle_radius" "MapOptions::vehicle_radius",
    VehicleType "vehicle_type" "MapOptions::vehicle_type",

    Agents "agents" "Setup::agents",
    Fleets "fleets" "Setup::fleets",
    Radius "radius" "Setup::sensor",
    Sensor "sensor" "Setup::sensors",

    Apart "apart" "ClassOptions::apart_steps",
    History "history" "history",
    Stations "stations" "stations",

    Classes "classes" "Request::classes",
    ContinueFrom "continue_from" "Request::continue_from",
    Folder "folder" "Request::folder",
    InsecureSeed "insecure_seed" "Request::insecure_seed",
    Mocks "mocks" "Request::mocks",
    MocksLike "mocks_like" "Request::mocks_like",
    SkipConflicting "skip_conflicting" "Request::skip_conflicting",
    SortGroups "sort_groups" "Request::sort_groups",
    Trips "trips" "Request::trips",

    Delays "delays" "DayOptions::delays",
    Lockstep "lockstep" "DayOptions::lockstep",
    NoShuffle "no_shuffle" "DayOptions::no_shuffle",
    Orders "orders" "orders",
    Steps "steps" "DayOptions::ticks",
    Vehicles "vehicles" "Request::trips",

    Policy "policy" "RefineOptions::policy",
}

impl Argument {
    /// This argument with a value, which a command words as `--units cells`.
    pub fn with(self, value: impl fmt::Display) -> Message {
        Message(vec![Part::Argument(self, Some(value.to_string()))])
    }
}

#[derive(Clone, PartialEq, Eq)]
enum Part {
    Text(String),
    Argument(Argument, Option<String>),
}

/// The text of an error or a warning, with the [`Argument`]s that it names kept as values.
///
/// It does not implement `Display`, so that it cannot be formatted into another message and lose
/// them. It may quote a secret, so `Debug` shows only the arguments.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Message(Vec<Part>);

/// Joins text, [`Argument`]s and other messages into a [`Message`].
#[macro_export]
macro_rules! message {
    ($($part:expr),+ $(,)?) => { $crate::Message::default()$(.and($part))+ };
}

impl Message {
    /// This message followed by `more`.
    #[must_use]
    pub fn and(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    /// The arguments that it names, in order.
    pub fn arguments(&self) -> impl Iterator<Item = Argument> {
        self.0.iter().filter_map(|part| match part {
            Part::Text(_) => None,
            Part::Argument(argument, _) => Some(*argument),
        })
    }

    /// The text, with each argument and its value, if it has one, as `word` puts them.
    pub fn worded(&self, word: impl Fn(Argument, Option<&str>) -> String) -> String {
        let text = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Argument(argument, value) => word(*argument, value.as_deref()),
        };
        self.0.iter().map(text).collect()
    }

    /// The text for a Rust caller, in which an argument is the field that sets it.
    pub fn text(&self) -> String {
        self.worded(|argument, value| match value {
            Some(value) => format!("`{}` = {value}", argument.field()),
            None => format!("`{}`", argument.field()),
        })
    }
}

impl<T: fmt::Display> From<T> for Message {
    fn from(text: T) -> Self {
        Self(vec![Part::Text(text.to_string())])
    }
}

impl From<Argument> for Message {
    fn from(argument: Argument) -> Self {
        Self(vec![Part::Argument(argument, None)])
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments: Vec<_> = self.arguments().collect();
        f.debug_struct("Message").field("arguments", &arguments).finish_non_exhaustive()
    }
}
