//! `veilpath keygen`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use veilpath_formats::Input;
use veilpath_net::{SecretKey, SetupError};
use veilpath_privacy::SecretRng;
use veilpath_store::Output;

use crate::report;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The secret key's file; the public key goes beside it, ending in .pub
    #[arg(short, long, value_name = "NAME.key")]
    output: PathBuf,
}

pub fn run(Args { output }: &Args) -> Result<ExitCode> {
    let public = output.with_extension("pub");
    ensure!(
        *output != public && output != Path::new("-"),
        "{}: give the secret key's file, such as alice.key",
        output.display()
    );
    for file in [output, &public] {
        ensure!(!file.exists(), "{}: it exists, and no key is ever overwritten", file.display());
    }
    let key = SecretKey::generate(&mut SecretRng::from_os()?);
    Output::private()
        .durable()
        .only_new()
        .write(output, |out| writeln!(out, "{}", *key.reveal()))?;
    Output::public().only_new().write(&public, |out| writeln!(out, "{}", key.public()))?;
    report::print(key.public())?;
    report::say(format_args!(
        "Keep {} secret, and hand out {}",
        output.display(),
        public.display()
    ));
    Ok(ExitCode::SUCCESS)
}

/// Reads a secret key, and warns if others can too.
pub fn read_secret_key(file: &Path) -> Result<SecretKey> {
    #[cfg(unix)]
    if file.metadata().is_ok_and(|found| {
        found.is_file() && std::os::unix::fs::MetadataExt::mode(&found) & 0o044 != 0
    }) {
        report::warn(format_args!(
            "{}: other users can read this secret key, and act as this party; give it mode 0600",
            file.display()
        ));
    }
    read_key(file)
}

/// Reads a secret or a public key.
pub fn read_key<Key: FromStr<Err = SetupError>>(file: &Path) -> Result<Key> {
    Input::path(file).read_text()?.parse().with_context(|| file.display().to_string())
}
