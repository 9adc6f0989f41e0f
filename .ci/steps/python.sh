#!/usr/bin/env bash
# Lints all Python, and type-checks, builds and tests the package. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/quick-build.sh
use_python_tools

ruff check
ruff format --check
mypy
cargo clippy --release --locked -p veilpath-python --features bindings -- -D warnings

wheels="$(mktemp -d)"
trap 'rm -rf "$wheels"' EXIT
maturin build --release --out "$wheels"
pip install --quiet --force-reinstall --no-deps "$wheels"/*.whl

python -m mypy.stubtest veilpath._native
pytest "$@"
