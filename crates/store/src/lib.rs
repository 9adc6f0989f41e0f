//! How veilpath keeps files: whole or not at all, with a version, under a lock, and secret if need be.
//!
//! ```
//! use serde::{Deserialize, Serialize};
//! use veilpath_store::Stored;
//!
//! #[derive(Serialize, Deserialize)]
//! struct Note {
//!     member: usize,
//! }
//!
//! impl Stored for Note {
//!     const FORMAT: &str = "veilpath-note";
//!     const VERSION: u64 = 1;
//!     const IS_SECRET: bool = true;
//! }
//!
//! let folder = tempfile::tempdir()?;
//! let file = folder.path().join("note.json");
//! veilpath_store::write(&file, &Note { member: 2 })?;
//! assert_eq!(veilpath_store::read::<Note>(&file)?.member, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod folder;
mod lock;
mod output;
mod versioned;

pub use error::{ContentError, StoreError};
pub use folder::{create_folder, create_private_folder, remove, remove_matching, scratch_file};
pub use lock::{lock, lock_beside, lock_folder};
pub use output::{Output, is_draft};
pub use versioned::{Stored, decode, read, read_bytes, read_if_present, write, write_durably};
