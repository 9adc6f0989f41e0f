#!/usr/bin/env bash
# Formats and lints the fuzz targets, which are outside the workspace.
set -euo pipefail
cd "$(dirname "$0")/../.."

source .ci/apt.sh
command -v c++ >/dev/null || apt_install g++

cargo fmt --check --manifest-path fuzz/Cargo.toml
cargo clippy --manifest-path fuzz/Cargo.toml --target-dir "${CARGO_TARGET_DIR:-target}" -- -D warnings
