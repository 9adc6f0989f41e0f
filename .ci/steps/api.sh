#!/usr/bin/env bash
# Checks that the Rust library keeps every promise of the last release, and that every type in its
# signatures can be named. With --release, it makes the library as it is the one to keep.
set -euo pipefail
cd "$(dirname "$0")/../.."

source .ci/apt.sh
source .ci/release.sh
command -v python3 >/dev/null || apt_install python3

cargo clean --quiet --doc
RUSTDOC="$PWD/.ci/api/rustdoc-unstable" \
  RUSTDOCFLAGS="-Z unstable-options --output-format json --cap-lints allow" \
  cargo doc --quiet --locked --no-deps --lib --workspace

api=(python3 .ci/api/api.py "${CARGO_TARGET_DIR:-target}/doc" veilpath)
if [ "${1:-}" = --release ]; then
  "${api[@]}" >.ci/api/released.txt
  sha256sum .ci/api/released.txt
else
  sha256sum --check --quiet <<<"$RELEASE_API_SHA256  .ci/api/released.txt"
  "${api[@]}" .ci/api/released.txt
fi
