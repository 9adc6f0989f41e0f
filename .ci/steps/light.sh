#!/usr/bin/env bash
# Checks that the library without its default features builds, and that neither it nor the Python
# package depends on the command line, the network, the benchmarks or the observers.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/quick-build.sh

heavy='^(clap\S*|snow|veilpath-(net|mpc|bench|observers)) '
tree() { cargo tree --locked --edges normal,build --prefix none "$@"; }

# The whole crate has them, so the pattern is known to match.
whole=$(tree -p veilpath)
grep -Eq "$heavy" <<<"$whole"
light=$(tree -p veilpath --no-default-features && tree -p veilpath-python --features bindings)
if grep -E "$heavy" <<<"$light"; then
  echo "The light library depends on the crates above." >&2
  exit 1
fi

cargo clippy --release --locked -p veilpath --no-default-features -- -D warnings
