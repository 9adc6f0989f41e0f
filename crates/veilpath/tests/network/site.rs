//! Parties as real processes, in a temporary folder, on loopback ports of the test's own.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value;

/// A process that is killed when the test lets go of it.
pub struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Process {
    /// Its exit status, standard output and standard error.
    pub fn end(mut self) -> (i32, String, String) {
        let output = io::read_to_string(self.0.stdout.take().unwrap()).unwrap();
        let errors = io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        (self.0.wait().unwrap().code().unwrap(), output, errors)
    }

    pub fn succeeds(self) -> String {
        let (status, output, errors) = self.end();
        assert_eq!(status, 0, "{output}{errors}");
        output
    }

    pub fn fails(self, expected_status: i32, expected: &str) {
        let (status, _, errors) = self.end();
        assert!(status == expected_status && errors.contains(expected), "{status}: {errors}");
    }
}

pub struct Site {
    folder: tempfile::TempDir,
    /// The port that parties are given. It stays the test's while relays come and go behind it.
    door: String,
    behind: Arc<Mutex<Option<String>>>,
    relay: Option<Process>,
}

impl Site {
    /// Makes keys for agents `a0` to `a2` and dispatchers `d0` to `d2`.
    pub fn new(map: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (door, behind) =
            (listener.local_addr().unwrap().to_string(), Arc::<Mutex<Option<String>>>::default());
        let site = Self {
            folder: tempfile::tempdir().unwrap(),
            door,
            behind: behind.clone(),
            relay: None,
        };
        thread::spawn(move || {
            for party in listener.incoming().flatten() {
                let Some(Ok(relay)) = behind.lock().unwrap().as_ref().map(TcpStream::connect)
                else {
                    continue;
                };
                pass(party.try_clone().unwrap(), relay.try_clone().unwrap());
                pass(relay, party);
            }
        });
        site.write("site.map", map);
        for name in ["a0", "a1", "a2", "d0", "d1", "d2"] {
            site.run(&format!("keygen -o {name}.key")).succeeds();
        }
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// Copies the files of `source` into the folder `name`, readable by their owner alone.
    pub fn copy_in(&self, source: &Path, name: &str) {
        fs::create_dir_all(self.path(name)).unwrap();
        for entry in fs::read_dir(source).unwrap().flatten() {
            let inner = Path::new(name).join(entry.file_name());
            let inner = inner.to_str().unwrap();
            if entry.path().is_dir() {
                self.copy_in(&entry.path(), inner);
                continue;
            }
            fs::copy(entry.path(), self.path(inner)).unwrap();
            #[cfg(unix)]
            fs::set_permissions(
                self.path(inner),
                std::os::unix::fs::PermissionsExt::from_mode(0o600),
            )
            .unwrap();
        }
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn run(&self, arguments: &str) -> Process {
        self.run_with(arguments, "")
    }

    fn run_with(&self, arguments: &str, input: &str) -> Process {
        let mut command = Command::new(env!("CARGO_BIN_EXE_veilpath"));
        command.args(arguments.split_whitespace()).current_dir(self.folder.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        Process(child)
    }

    /// Runs `script`, with the site's relay in place of the manual's. Returns the exit status and the
    /// output folder of each veilpath that failed, and all of standard error.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> (Vec<String>, String) {
        const WRAPPER: &str = r#"veilpath() {
            "$VEILPATH" "$@" >&2 || { echo "$? $(echo "$*" | sed 's/.* -o \([^ ]*\).*/\1/')"; }
        }"#;
        let script = format!("{WRAPPER}\n{}", script.replace("127.0.0.1:7450", &self.door));
        let mut shell = Command::new("bash");
        shell.args(["-euc", &script]).env("VEILPATH", env!("CARGO_BIN_EXE_veilpath"));
        let ended = shell.current_dir(self.folder.path()).output().unwrap();
        let [output, errors] =
            [ended.stdout, ended.stderr].map(|it| String::from_utf8(it).unwrap());
        assert!(ended.status.success(), "{errors}");
        (output.lines().map(str::to_owned).collect(), errors)
    }

    /// The exit status of an audit across `folders`, and the broken chains that it counts. Each
    /// folder must pass alone.
    pub fn audit_across(&self, folders: &str) -> (i32, u64) {
        for folder in folders.split_whitespace() {
            self.run(&format!("audit {folder}")).succeeds();
        }
        let (status, output, _) = self.run(&format!("audit {folders} --json")).end();
        let across = serde_json::from_str::<Value>(&output).unwrap()["across"].take();
        let counts = ["repeated_members", "broken_chains", "habits"];
        let is_telling = counts.iter().any(|count| across[count]["is_telling"] == true);
        assert_eq!(status, i32::from(is_telling), "{output}");
        (status, across["broken_chains"]["found"].as_u64().unwrap())
    }

    /// The journals in a dispatcher's folder. There is at least one.
    pub fn journals(&self, folder: &str) -> Vec<Value> {
        let names = fs::read_dir(self.path(folder)).unwrap().flatten().map(|it| it.file_name());
        let names =
            names.filter_map(|name| name.into_string().ok().filter(|it| it.ends_with(".json")));
        let journals: Vec<Value> =
            names.map(|name| self.json(&format!("{folder}/{name}"))).collect();
        assert!(!journals.is_empty());
        journals
    }

    /// Writes `roster.json` for the three agents.
    pub fn roster(&self, options: &str) {
        let common = "--round test -m site.map --agent a0.pub a1.pub a2.pub -o roster.json";
        self.run(&format!("roster {common} {options}")).succeeds();
    }

    pub fn kill_relay(&mut self) {
        *self.behind.lock().unwrap() = None;
        self.relay = None;
    }

    pub fn start_relay(&mut self, options: &str) {
        self.kill_relay();
        let mut relay =
            self.run(&format!("relay --roster roster.json --listen 127.0.0.1:0 {options}"));
        let line = BufReader::new(relay.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        *self.behind.lock().unwrap() = Some(line.strip_prefix("listening on ").unwrap().to_owned());
        self.relay = Some(relay);
    }

    /// Starts `command` as the party `name`, into the folder of that name.
    pub fn party(&self, command: &str, name: &str, options: &str, input: &str) -> Process {
        let roster = if options.contains("--roster") { "" } else { "--roster roster.json" };
        let folder = if options.contains("-o ") { String::new() } else { format!("-o {name}") };
        let common = format!("--relay {} -m site.map --key {name}.key {folder}", self.door);
        self.run_with(&format!("{command} {roster} {common} {options}"), input)
    }

    /// Waits until some file in `folder` contains `text`.
    pub fn wait_for(&self, folder: &str, text: &str) {
        let began = Instant::now();
        let is_it = |entry: fs::DirEntry| {
            entry.path().extension().is_some_and(|extension| extension == "json")
                && fs::read_to_string(entry.path()).is_ok_and(|found| found.contains(text))
        };
        while !fs::read_dir(self.path(folder)).into_iter().flatten().flatten().any(is_it) {
            assert!(began.elapsed() < Duration::from_secs(120), "{text} never appears in {folder}");
            thread::sleep(Duration::from_millis(10));
        }
    }
}

/// Asserts that `rounds`, which returns the exit status of its audit, gives `expected`.
///
/// Drawn mocks are secret, and now and then their coincidences turn the verdict. So the rounds get
/// three tries, all of which a fault in the program fails.
#[track_caller]
pub fn assert_verdict(expected: i32, rounds: impl Fn() -> i32) {
    assert!((0..3).any(|_| rounds() == expected), "the audit never ends with {expected}");
}

fn pass(mut from: TcpStream, mut to: TcpStream) {
    let _ = to.set_nodelay(true);
    thread::spawn(move || {
        let _ = io::copy(&mut from, &mut to);
        let _ = to.shutdown(Shutdown::Write);
    });
}
