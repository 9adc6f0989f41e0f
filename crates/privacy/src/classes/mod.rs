//! Mocks by symmetry: forming classes of stations, and the groups that follow from them.

mod assess;
mod flow;
mod form;
mod geometry;
mod pools;
mod random;
mod rotate;
mod search;

pub use assess::{ClassReport, ClassSummary, assess_classes};
pub use form::{ClassOptions, FormError, Formed, LeftOut, LeftOutCause, form_classes};
pub use random::random_between_classes;
pub use rotate::{RotationError, first_that_rotate, rotate};
