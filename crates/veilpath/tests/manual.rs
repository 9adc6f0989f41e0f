//! The manual is true: its commands run, the guide shows what they print, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The content of each block of `page` that is fenced as `language`.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let page = fs::read_to_string(repository().join(page)).unwrap();
    let opening = format!("```{language}\n");
    page.split(&opening).skip(1).map(|rest| rest.split_once("```").unwrap().0.into()).collect()
}

/// A scratch folder with a copy of the example's files in `examples/`.
fn scratch() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let examples = repository().join("examples");
    assert!(
        Command::new("cp").arg("-r").arg(examples).arg(folder.path()).status().unwrap().success()
    );
    folder
}

/// Runs `script`, which must succeed, and returns all that it prints.
fn shell(folder: &Path, script: &str) -> String {
    let script = format!("exec 2>&1; veilpath() {{ \"$VEILPATH\" \"$@\"; }}\n{script}");
    let mut bash = Command::new("bash");
    bash.args(["-eo", "pipefail", "-c", &script]).env("VEILPATH", env!("CARGO_BIN_EXE_veilpath"));
    let output = bash.current_dir(folder).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{script}\n{printed}");
    printed
}

/// Times, the sizes of pages and what depends on secret draws vary, so those lines lose their digits.
fn steady(text: &str) -> Vec<String> {
    let varies =
        |line: &str| line.ends_with(" ms") || line.contains(" kB") || line.contains("% idle");
    text.lines().map(|line| line.replace(|c: char| varies(line) && c.is_numeric(), "")).collect()
}

#[test]
fn the_guide_shows_what_its_commands_print() {
    let (folder, session) =
        (scratch(), format!("\n{}", blocks("docs/guide.md", "console").concat()));
    let steps: Vec<_> = session.split("\n$ ").skip(1).collect();
    assert!(steps.len() > 10);
    for step in steps {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let printed = shell(&folder.path().join("examples"), command);
        assert_eq!(steady(printed.trim_end()), steady(shown.trim_end()), "{command}");
    }
}

#[test]
fn the_readme_starts_with_a_private_run() {
    let script = blocks("README.md", "sh").concat().replace("cargo run --release --", "veilpath");
    let is_ours = |line: &&str| line.starts_with(['v', ' ']);
    let script: Vec<_> = script.lines().filter(is_ours).collect();
    let printed = shell(scratch().path(), &script.join("\n").replace("-t 1 ", "--first "));
    assert!(printed.contains("Each group is a whole rotation"), "{printed}");
    assert!(!printed.contains("warning"), "{printed}");
}

#[test]
fn the_examples_of_the_reference_run() {
    for (page, word) in
        [("docs/commands.md", "Solved"), ("docs/classes.md", "Solved"), ("docs/day.md", "Ran")]
    {
        let script = blocks(page, "sh").concat().replace("-t 1 ", "--first ");
        assert!(shell(scratch().path(), &script).contains(word), "{page}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let folders = [repository(), repository().join("docs")];
    let files =
        folders.iter().flat_map(|it| fs::read_dir(it).unwrap()).map(|it| it.unwrap().path());
    let (mut links, mut dead) = (0, Vec::new());
    for page in files.filter(|file| file.extension().is_some_and(|it| it == "md")) {
        for rest in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let link = rest.split_once(')').unwrap().0;
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_there = target.exists() && (anchor.is_empty() || has_heading(&target, anchor));
            if !is_there && !link.starts_with("https://") {
                dead.push(format!("{}: {link}", page.file_name().unwrap().display()));
            }
            links += 1;
        }
    }
    assert!(links > 50 && dead.is_empty(), "{dead:#?}");
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let is_dropped = |c: char| !c.is_alphanumeric() && !" -_".contains(c);
    let slug =
        |heading: &str| heading.replace(is_dropped, "").trim().replace(' ', "-").to_lowercase();
    fs::read_to_string(page).unwrap().lines().any(|it| it.starts_with('#') && slug(it) == anchor)
}
