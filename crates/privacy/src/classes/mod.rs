//! Mocks by symmetry: the groups that follow from classes of stations.

mod random;
mod rotate;

pub use random::random_between_classes;
pub use rotate::{RotationError, first_that_rotate, rotate};
