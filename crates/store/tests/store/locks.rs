use std::fs;
use std::time::Duration;

use veilpath_store::{StoreError, create_folder, lock_beside, lock_folder};

#[test]
fn a_folder_has_one_holder_and_gains_no_file() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("a/b");
    create_folder(&folder).unwrap();
    let held = lock_folder(&folder, Duration::ZERO).unwrap();
    assert!(matches!(
        lock_folder(&folder, Duration::from_millis(10)),
        Err(StoreError::Busy { .. })
    ));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    drop(held);
    lock_folder(&folder, Duration::from_secs(10)).unwrap();
}

#[test]
fn a_file_stays_locked_when_it_is_replaced() {
    let scratch = tempfile::tempdir().unwrap();
    let journal = scratch.path().join("journal.json");
    let _held = lock_beside(&journal).unwrap();
    veilpath_store::Output::private().write(&journal, |out| out.write_all(b"{}")).unwrap();
    assert!(matches!(lock_beside(&journal), Err(StoreError::Busy { .. })));
    lock_beside(&scratch.path().join("other.json")).unwrap();
}

#[cfg(unix)]
#[test]
fn a_private_folder_is_closed_even_if_it_was_there() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = tempfile::tempdir().unwrap();
    let [old, new] = ["old", "run/new"].map(|name| scratch.path().join(name));
    create_folder(&old).unwrap();
    for folder in [old, new] {
        veilpath_store::create_private_folder(&folder).unwrap();
        assert_eq!(fs::metadata(folder).unwrap().permissions().mode() & 0o777, 0o700);
    }
}
