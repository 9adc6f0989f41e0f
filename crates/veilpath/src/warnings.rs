//! Warnings as the library keeps them and passes them on.

use std::sync::Arc;

use veilpath_core::{Message, Warning, WarningKind};

/// Called with the text of each warning as it arises.
pub type WarningFn = Arc<dyn Fn(&str) + Send + Sync>;

/// Called with each warning as it arises.
pub type TypedWarningFn = Arc<dyn Fn(&Warning) + Send + Sync>;

/// Warnings both as values and as text, since callers may borrow either.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings {
    pub typed: Vec<Warning>,
    pub text: Vec<String>,
}

impl From<Vec<Warning>> for Warnings {
    fn from(typed: Vec<Warning>) -> Self {
        Self { text: typed.iter().map(Warning::to_string).collect(), typed }
    }
}

/// Collects the warnings of one call, and passes each on at once.
pub(crate) struct Reporter {
    all: Vec<Warning>,
    on_text: Option<WarningFn>,
    on_value: Option<TypedWarningFn>,
}

impl Reporter {
    pub fn new(on_text: Option<WarningFn>, on_value: Option<TypedWarningFn>) -> Self {
        Self { all: Vec::new(), on_text, on_value }
    }

    pub fn add(&mut self, kind: WarningKind, message: impl Into<Message>) {
        self.pass_on(Warning::new(kind, message));
    }

    pub fn pass_on(&mut self, warning: Warning) {
        self.on_text.iter().for_each(|listener| listener(&warning.to_string()));
        self.on_value.iter().for_each(|listener| listener(&warning));
        self.all.push(warning);
    }

    pub fn finish(self) -> Warnings {
        self.all.into()
    }
}
