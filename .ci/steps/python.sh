#!/usr/bin/env bash
# Lints and type-checks all Python, builds the package, and runs today's tests and the last
# release's on it. Arguments go to pytest, and choose among today's.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/quick-build.sh
source .ci/release.sh
use_python_tools

ruff check
ruff format --check
mypy
mypy .ci/api experiments
cargo clippy --release --locked -p veilpath-python --features bindings -- -D warnings

scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
maturin build --release --out "$scratch"
pip install --quiet --force-reinstall --no-deps "$scratch"/*.whl

python -m mypy.stubtest veilpath._native
pytest "$@"
[ $# -eq 0 ] || exit 0
pytest .ci/api

old="$scratch/release"
extract_release "$old" python/tests pyproject.toml docs/python.md examples
# One test runs the manual's examples, and looks in it for every exported name. So it gets the
# released examples, and today's text for the names that are new.
sed 's/^```python$/```/' docs/python.md >>"$old/docs/python.md"
# Its settings make an error of every warning, but a new warning of a leak is no break.
cd "$old"
pytest -W ignore::veilpath.PrivacyWarning
