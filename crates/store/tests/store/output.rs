use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use veilpath_store::{Output, StoreError};

fn put(output: Output, path: &Path, text: &str) -> Result<(), StoreError> {
    output.write(path, |out| out.write_all(text.as_bytes()))
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.txt");
    put(Output::public().durable(), &path, "old").unwrap();
    let failed = Output::public().write(&path, |out| {
        out.write_all(&[b'x'; 200_000])?;
        Err(io::Error::other("the disk is full"))
    });
    assert!(failed.unwrap_err().to_string().contains("plan.txt: cannot be written: the disk"));
    let taken = put(Output::private().only_new(), &path, "new").unwrap_err();
    assert_eq!(taken.io_kind(), Some(ErrorKind::AlreadyExists));
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_folder_or_a_missing_folder_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let kind = |path: &Path| put(Output::public(), path, "").unwrap_err().io_kind();
    assert_eq!(kind(folder.path()), Some(ErrorKind::IsADirectory));
    assert_eq!(kind(&folder.path().join("no/plan.txt")), Some(ErrorKind::NotFound));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::process::Command;

    use super::*;

    fn mode(path: &Path) -> u32 {
        fs::metadata(path).unwrap().permissions().mode() & 0o777
    }

    #[test]
    fn a_private_file_is_never_readable_by_others() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("agent-0.json");
        fs::write(&path, "").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o664)).unwrap();
        put(Output::public(), &path, "public").unwrap();
        assert_eq!(mode(&path), 0o664);
        let look_at_draft = |_: &mut dyn io::Write| {
            let mut entries = fs::read_dir(folder.path())?.map(|entry| entry.unwrap().path());
            assert_eq!(entries.find(|entry| *entry != path).map(|draft| mode(&draft)), Some(0o600));
            Ok(())
        };
        Output::private().write(&path, look_at_draft).unwrap();
        assert_eq!(mode(&path), 0o600);
    }

    #[test]
    fn a_link_is_followed_and_kept() {
        let folder = tempfile::tempdir().unwrap();
        let [link, target, circle] = ["link", "target", "circle"].map(|at| folder.path().join(at));
        symlink("target", &link).unwrap();
        put(Output::public(), &link, "plan").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(target).unwrap(), "plan");
        symlink("circle", &circle).unwrap();
        assert!(put(Output::public(), &circle, "").is_err());
    }

    /// A pipe takes the same branch as a device, and a failure here harms nothing.
    #[test]
    fn a_pipe_is_written_in_place() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let mut other_end = fs::File::options().read(true).write(true).open(&pipe).unwrap();
        put(Output::private().durable(), &pipe, "plan").unwrap();
        assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
        let mut received = [0; 4];
        io::Read::read_exact(&mut other_end, &mut received).unwrap();
        assert_eq!(&received, b"plan");
    }

    #[test]
    fn a_file_held_open_as_a_descriptor_is_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let log = folder.path().join("log");
        fs::write(&log, "before ").unwrap();
        let held = fs::File::options().append(true).open(&log).unwrap();
        let descriptor = format!("/dev/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&held));
        put(Output::public(), Path::new(&descriptor), "plan").unwrap();
        assert_eq!(fs::read_to_string(log).unwrap(), "before plan");
    }
}
