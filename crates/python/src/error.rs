//! The library's errors and warnings as Python's.

use std::{fmt, io};

use pyo3::exceptions::{PyFileExistsError, PyRuntimeError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use veilpath::{Error, ErrorKind, Violation};

pyo3::import_exception!(veilpath._errors, InvalidPlanError);
pyo3::import_exception!(veilpath._errors, UnsolvableError);

/// The options that the library's messages name, and the arguments that stand for them.
const ARGUMENTS: &[(&str, &str)] = &[
    ("-i", "trips"),
    ("-N", "agents"),
    ("-o", "folder"),
    ("-r", "radius"),
    ("--cell-size", "cell_size"),
    ("--continue-from", "continue_from"),
    ("--fleets", "fleets"),
    ("--insecure-seed", "insecure_seed"),
    ("--level", "level"),
    ("--mocks", "mocks"),
    ("--mocks-like", "mocks_like"),
    ("--policy", "policy"),
    ("--sensor", "sensor"),
    ("--skip-conflicting", "skip_conflicting"),
    ("--subdivide", "subdivide"),
    ("--units", "units"),
];

/// Adds to a message and never edits it, since it may quote the user's own text.
fn for_python(message: impl fmt::Display) -> String {
    let message = message.to_string();
    let words = || message.split([' ', ',', ';', ':', '.', '(', ')']);
    let named = ARGUMENTS.iter().filter(|(option, _)| words().any(|word| word == *option));
    let named: Vec<_> = named.map(|(option, name)| format!("{option} is `{name}`")).collect();
    if named.is_empty() { message } else { format!("{message} (in Python, {})", named.join(", ")) }
}

pub fn raise(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = for_python(&error);
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(message),
        ErrorKind::Io(kind) => io::Error::new(kind, message).into(),
        ErrorKind::Unsolvable | ErrorKind::Clash => UnsolvableError::new_err(message),
        ErrorKind::InvalidPlan => invalid_plan(message, error.violation()),
        ErrorKind::Folder => PyFileExistsError::new_err(message),
        ErrorKind::Interrupted => PyTimeoutError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

pub fn invalid_plan(message: String, violation: Option<&Violation>) -> PyErr {
    let members = violation.map_or(&[][..], Violation::members).to_vec();
    InvalidPlanError::new_err((message, violation.and_then(Violation::step), members))
}

pub fn bad_value(message: impl fmt::Display) -> PyErr {
    PyValueError::new_err(for_python(message))
}

pub fn warn(py: Python, warnings: &[String]) -> PyResult<()> {
    for warning in warnings {
        py.import("veilpath._errors")?.call_method1("warn", (for_python(warning),))?;
    }
    Ok(())
}
