#!/usr/bin/env bash
# Installs veilpath in every way that we offer, outside the checkout, and runs the main job with
# each. Arguments choose among the ways: cargo_git, crates, pip_git, wheel.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/quick-build.sh

checkout="$PWD"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

# A repository of the files as they are now, committed or not.
repository="$scratch/repository"
mkdir "$repository"
git ls-files -z --cached --others --exclude-standard |
  tar --create --null --files-from - --ignore-failed-read |
  tar --extract --touch --no-same-owner --directory "$repository"
git -C "$repository" init --quiet --template=
git -C "$repository" add --all --force
git -C "$repository" -c user.name=veilpath -c user.email= -c commit.gpgsign=false \
  commit --quiet --message "Snapshot"

run_command() {
  local veilpath="$PWD/bin/veilpath"
  "$veilpath" solve -m depot.map -i depot.scen -k 3 -r 1 -t 60 --first -o run
  "$veilpath" check -m depot.map --plan run/public/refined.txt -i run/public/groups.scen \
    -k 3 -r 1 --refined
  "$veilpath" audit run >/dev/null
  "$veilpath" view run -o run.html
  grep -q '<canvas' run.html
}

# Installs its argument in a new virtual environment.
run_package() {
  python3 -m venv venv
  venv/bin/pip install --quiet "$1"
  venv/bin/python - <<'PYTHON'
from importlib.resources import files

import veilpath

solution = veilpath.solve("depot.scen", map="depot.map", k=3, radius=1, time_limit=60, first=True)
print(solution)
assert veilpath.check(solution.refined) and veilpath.audit(solution)
assert solution.real_paths_xy[0].shape[1] == 2
assert "<canvas" in solution.refined.html()
assert all((files("veilpath") / name).is_file() for name in ["py.typed", "_native.pyi"])
PYTHON
}

install_cargo_git() {
  cargo install --quiet --locked --root . --git "file://$repository" veilpath
  run_command
}

# Builds from nothing but the archives, so a file that one of them lacks is an error.
install_crates() {
  (cd "$repository" && cargo package --quiet --workspace --no-verify --target-dir "$OLDPWD/built")
  local archive folder patches=()
  for archive in built/package/*.crate; do
    tar --extract --touch --file "$archive"
  done
  for folder in veilpath-[a-z]*; do
    patches+=(--config "patch.crates-io.${folder%%-[0-9]*}.path='$PWD/$folder'")
  done
  cargo install --quiet --root . --path veilpath-[0-9]* "${patches[@]}"
  run_command
}

install_pip_git() {
  run_package "git+file://$repository"
}

install_wheel() {
  (cd "$repository" && use_python_tools && maturin build --quiet --release --out "$OLDPWD")
  run_package veilpath-*-abi3-*.whl
}

[ $# -gt 0 ] || set -- cargo_git crates pip_git wheel
for way in "$@"; do
  declare -F "install_$way" >/dev/null || {
    echo "$way is no way to install; give cargo_git, crates, pip_git or wheel" >&2
    exit 2
  }
  echo "-- $way"
  mkdir "$scratch/$way"
  cd "$scratch/$way"
  cp "$checkout"/examples/depot.{map,scen} .
  "install_$way"
done
