#!/usr/bin/env bash
# Runs the network example in both modes, and judges what each agent is left with.
set -euo pipefail
cd "$(dirname "$0")/../.."

source .ci/binary.sh
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

for mode in dispatcher secure; do
  examples/network.sh "$mode" "$out/$mode"
  for agent in 0 1 2 3; do
    public=$out/$mode/agent-$agent/public
    for plan in plan.txt "refined.txt --refined"; do
      read -r file flag <<<"$plan"
      "$VEILPATH" check -m "$public"/*.map -i "$public/groups.scen" -k 3 -r 1 \
        --plan "$public/$file" ${flag:+"$flag"}
    done
    "$VEILPATH" audit "$out/$mode/agent-$agent" >/dev/null
    test -s "$public/../private/agent-$agent.json"
  done
  "$VEILPATH" view "$out/$mode/agent-0" -o "$out/$mode.html"
done
