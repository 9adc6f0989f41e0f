#!/usr/bin/env bash
# Runs today's command on the last release's stored files, and under its network example.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/release.sh
source .ci/binary.sh

# The tests open every one of these, which shows nothing if a file was edited to suit them.
fixtures=crates/veilpath/tests/fixtures
git diff --stat --exit-code --no-renames --diff-filter=a "$RELEASE" -- \
  "$fixtures" 'python/tests/*.pickle' ":!$fixtures/README.md" || {
  echo "These files are as a release wrote them; restore them, and add new ones beside them." >&2
  exit 1
}

old=$(mktemp -d)
trap 'rm -rf "$old"' EXIT
extract_release "$old" "$fixtures" examples

cd "$old/$fixtures"
for run in v1/grid v1/roadmap; do
  "$VEILPATH" audit "$run" >/dev/null
  "$VEILPATH" view "$run" -o "$old/run.html"
done
"$VEILPATH" check -m v1/grid/public/map.map --views-from v1/grid -k 2 --plan v1/plan.json
"$VEILPATH" bench summary bench-v1/suite.csv
"$VEILPATH" bench report bench-v1/sweep.csv -o "$old/report"

for mode in dispatcher secure; do
  "$old/examples/network.sh" "$mode" "$old/$mode"
done
