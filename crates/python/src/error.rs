//! The library's errors and warnings as Python's.

use std::{fmt, io};

use pyo3::exceptions::{PyFileExistsError, PyRuntimeError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use veilpath::{Error, ErrorKind, Message, Violation, Warning, WarningKind};

pyo3::import_exception!(veilpath._errors, InvalidPlanError);
pyo3::import_exception!(veilpath._errors, UnsolvableError);

/// The text of `message`, in which each argument is its keyword.
pub fn worded(message: &Message) -> String {
    message.worded(|argument, value| match value {
        Some(value) => format!("`{}` = {value}", argument.name()),
        None => format!("`{}`", argument.name()),
    })
}

pub fn raise(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = worded(error.message());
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
    PyValueError::new_err(message.to_string())
}

pub fn warn(py: Python, warnings: &[Warning]) -> PyResult<()> {
    for warning in warnings {
        let (kind, mut text) = (warning.kind(), worded(warning.message()));
        // Python's filters match how a warning begins, and programs silence this one so.
        if kind == WarningKind::InsecureSeed {
            text.insert_str(0, "--insecure-seed: ");
        }
        py.import("veilpath._errors")?
            .call_method1("warn", (text, kind.name(), kind.is_privacy()))?;
    }
    Ok(())
}
