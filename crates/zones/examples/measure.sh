#!/usr/bin/env bash
# Reproduces the figures of docs/refinement.md, as CSV rows of
# plan, setting, sum of costs, steps saved, groups below k, milliseconds.
#
#   measure.sh BENCHMARK plans [NAME...]             the plans in BENCHMARK/plans
#   measure.sh BENCHMARK authors BINARY NAME...      the authors' post-processing of those plans
#   measure.sh BENCHMARK after OPTIONS NAME...       plans made by `veilpath plan OPTIONS`
#
# A NAME is an instance such as ost003d-n10-k5-r1. RUNS, SETTINGS, MEASURE and VEILPATH override
# the defaults below.
set -euo pipefail
usage() { sed -n '2,10s/^# \?//p' "$0" >&2; exit 2; }
[ $# -ge 2 ] || usage
release=$(dirname "$0")/../../../target/release
: "${RUNS:=9}" "${MEASURE:=$release/examples/measure}" "${VEILPATH:=$release/veilpath}"
read -ra settings <<<"${SETTINGS:-directed/keep-k directed/paper}"
benchmark=$1 mode=$2
shift 2
case $mode in
  plans) [ $# -gt 0 ] || set -- "$benchmark"/plans/*.txt ;;
  authors | after) [ $# -ge 2 ] || usage; subject=$1; shift ;;
  *) usage ;;
esac
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
field() { sed -n "s/^$1=//p" "$2"; }

for name in "$@"; do
  name=$(basename "$name" .txt)
  [[ $name =~ ^(.+)-n([0-9]+)-k([0-9]+)-r([0-9]+)$ ]] || usage
  map=$benchmark/maps/${BASH_REMATCH[1]}.map
  agents=${BASH_REMATCH[2]} k=${BASH_REMATCH[3]} r=${BASH_REMATCH[4]}
  plan=$benchmark/plans/$name.txt groups=$benchmark/instances/$name.scen
  case $mode in
    authors)
      "$subject" -p k_privacy_post_process -m "$map" -i "$groups" -N $((agents * k)) -k "$k" \
        -r "$r" -t 190 --ppfpp-threads 2 -S "$plan" -o "$scratch/initial" -E "$scratch/extended" \
        -g /dev/null -O /dev/null >&2
      before=$(field soc "$plan") after=$(field soc "$scratch/extended")
      echo "$name,authors,$before,$((before - after)),,$(field comp_time "$scratch/extended")"
      continue
      ;;
    after)
      plan=$scratch/$name.txt
      read -ra options <<<"$subject"
      "$VEILPATH" plan -m "$map" -i "$groups" -k "$k" -r "$r" --threads 2 "${options[@]}" \
        -o "$plan" >&2 || { echo "$name,no plan,,,,"; continue; }
      ;;
  esac
  "$MEASURE" "$map" "$plan" "$k" "$r" "$RUNS" "${settings[@]}"
done
