#!/usr/bin/env bash
# Measures veilpath beside the solver of the paper's authors, and prints the tables of
# docs/benchmarks.md. It takes half an hour of an idle machine. Run it again to resume.
#
#   experiments/headline.sh MOVINGAI AUTHORS OUT
#
# MOVINGAI holds the unpacked maps and scenarios, and AUTHORS is the authors' executable.
# Optional settings, from the environment:
#   VEILPATH  a release build of the program [default: veilpath]
#   INDEX     the instances to draw [default: suites.csv, beside this script]
set -euo pipefail

if [ $# -ne 3 ]; then
  echo "usage: $0 MOVINGAI AUTHORS OUT" >&2
  exit 2
fi
data=$1 authors=$2 out=$3
here=$(dirname -- "$0")
veilpath=${VEILPATH:-veilpath}
instances=("$out/instances/index.csv" --data "$data")
peer=(--peer "authors-lacam=$authors")

run() { "$veilpath" bench run "${instances[@]}" --threads 2 --resume -o "$out/$1.csv" "${@:2}"; }
refine() {
  [ ! -e "$out/$1.csv" ] || return 0
  rm -f "$out/$1.part"
  "$veilpath" bench refine "${instances[@]}" --threads 2 -t 20 -o "$out/$1.part" "${@:2}"
  mv "$out/$1.part" "$out/$1.csv"
}

"$veilpath" bench generate "${INDEX:-$here/suites.csv}" --data "$data" -o "$out/instances"

# The authors' solver has one thread, so two of its runs share the two cores.
run authors --suite paper --peers-only "${peer[@]}" --jobs 2 --keep-plans "$out/plans"
run first --first --filled "$out/authors.csv:soc" --suite paper "${peer[@]}" \
  --keep-plans "$out/first-plans"
run veilpath --keep-plans "$out/plans"
run authors --suite scale --peers-only "${peer[@]}" --jobs 2

# On the larger maps the authors' refinement takes minutes for each plan.
refine refine-peer --plans "$out/plans" --solver authors-lacam \
  --name={maze-32-32-2,random-{32-32,64-64}-20,room-{32-32-4,64-64-{8,16}}}-n10- \
  --refiner "authors=$authors" --refiner random/paper --refiner directed/keep-k

run first --first --suite paper --keep-plans "$out/first-plans"
policies=(--suite paper --refiner directed/keep-k --refiner directed/paper)
refine refine-best --plans "$out/plans" "${policies[@]}"
refine refine-first --plans "$out/first-plans" "${policies[@]}"

python3 "$here/headline.py" "$out"
