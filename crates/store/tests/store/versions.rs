use std::error::Error;

use serde::{Deserialize, Serialize};
use veilpath_store::{ContentError, Stored, decode};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Note<const IS_SECRET: bool> {
    member: usize,
}

impl<const IS_SECRET: bool> Stored for Note<IS_SECRET> {
    const FORMAT: &str = "note";
    const VERSION: u64 = 2;
    const IS_SECRET: bool = IS_SECRET;
}

#[test]
fn older_versions_open_and_others_are_named() {
    let read = |header: &str| decode::<Note<false>>(format!("{{{header}\"member\":1}}").as_bytes());
    assert_eq!(read(r#""format":"note","version":1,"#), Ok(Note { member: 1 }));
    let newer = ContentError::Newer { found: 3, newest: 2 };
    assert_eq!(read(r#""format":"note","version":3,"member":"new","#), Err(newer));
    assert!(matches!(read(r#""format":"x","version":1,"#), Err(ContentError::OtherFormat { .. })));
    for header in [r#""version":1,"#, r#""format":"note","#, r#""format":"note","version":0,"#] {
        assert!(matches!(read(header), Err(ContentError::Damaged(_))), "{header}");
    }
}

#[test]
fn no_error_quotes_a_secret_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("note.json");
    std::fs::write(&file, r#"{"format":"note","version":1,"member":"dock 7"}"#).unwrap();
    assert!(veilpath_store::read::<Note<false>>(&file).unwrap_err().to_string().contains("dock 7"));
    let error = veilpath_store::read::<Note<true>>(&file).unwrap_err();
    let shown = format!("{error} {error:?} {}", error.source().unwrap());
    assert!(shown.contains("line 1") && !shown.contains("dock"), "{shown}");
}
