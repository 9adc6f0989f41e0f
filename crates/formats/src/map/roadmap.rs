use std::io::{self, Write};
use veilpath_core::Graph;
pub(super) fn write(_: &mut dyn Write, _: &Graph) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
