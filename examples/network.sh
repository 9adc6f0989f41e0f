#!/usr/bin/env bash
# Runs one round between separate processes on loopback: a relay, the dispatchers and the agents.
#
#   examples/network.sh dispatcher|secure OUT
#
# Each agent's folder is OUT/agent-<i>/. Optional settings, from the environment:
#   VEILPATH  the program [default: a release build of this checkout]
#   MAP       a map, and TRIPS a scenario for it whose first rows do not conflict
#   AGENTS    how many of those rows to take [default: 4]
#   PLANNING  the roster's solver options [default: -t 1]
#   DELAY_MS  how long the relay holds every message back [default: 0]
set -euo pipefail

usage() {
  echo "usage: $0 dispatcher|secure OUT" >&2
  exit 2
}
[ $# -eq 2 ] || usage
case $1 in
  dispatcher) dispatchers=1 ;;
  secure) dispatchers=3 ;;
  *) usage ;;
esac
mode=$1
examples=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
map=${MAP:-$examples/depot.map}
trips=${TRIPS:-$examples/depot.scen}
agents=${AGENTS:-4}
read -ra planning <<<"${PLANNING:--t 1}"
case $2 in
  /*) out=$2 ;;
  *) out=$PWD/$2 ;;
esac
setup=$out/setup

veilpath=${VEILPATH:-}
if [ -z "$veilpath" ]; then
  veilpath=$(cargo build --release --manifest-path "$examples/../Cargo.toml" --bin veilpath \
    --message-format json-render-diagnostics | sed -n 's/.*"executable":"\([^"]*\)".*/\1/p')
fi

stop() {
  for running in $(jobs -p); do kill "$running" 2>/dev/null || true; done
  wait
}
trap stop EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

# Each party makes its keys. A second run keeps them, and so resumes the same round.
mkdir -p "$setup"
keygen() {
  [ -e "$setup/$1.key" ] || "$veilpath" keygen -o "$setup/$1.key" >/dev/null 2>"$setup/$1.log" ||
    { cat "$setup/$1.log" >&2 && false; }
}
parties=()
for ((i = 0; i < agents; i++)); do
  keygen "agent-$i"
  parties+=(--agent "$setup/agent-$i.pub")
done
for ((i = 0; i < dispatchers; i++)); do
  keygen "dispatcher-$i"
  parties+=(--dispatcher "$setup/dispatcher-$i.pub")
done

# Anyone writes the roster from the public keys.
"$veilpath" roster --round example -m "$map" -k 3 -r 1 --mocks "$mode" "${planning[@]}" \
  "${parties[@]}" -o "$setup/roster.json"

# The relay takes a free port and says which.
: >"$setup/relay.log"
"$veilpath" relay --roster "$setup/roster.json" --listen 127.0.0.1:0 \
  --delay-ms "${DELAY_MS:-0}" >"$setup/relay.log" &
until relay=$(sed -n 's/^listening on //p' "$setup/relay.log") && [ -n "$relay" ]; do
  kill -0 $! 2>/dev/null || exit 1
  sleep 0.02
done

common=(--roster "$setup/roster.json" --relay "$relay" -m "$map" --json)
started=()
for ((i = 0; i < dispatchers; i++)); do
  "$veilpath" dispatcher "${common[@]}" --key "$setup/dispatcher-$i.key" \
    -o "$out/dispatcher-$i" >"$setup/dispatcher-$i.json" &
  started+=($!)
done
# Each agent is given its own row of the scenario, on standard input, and no other.
for ((i = 0; i < agents; i++)); do
  "$veilpath" agent "${common[@]}" --key "$setup/agent-$i.key" -i - -o "$out/agent-$i" \
    < <(sed -n "1p;$((i + 2))p" "$trips") >"$setup/agent-$i.json" &
  started+=($!)
done
for party in "${started[@]}"; do wait "$party"; done

for ((i = 1; i < agents; i++)); do
  cmp "$out/agent-0/public/refined.txt" "$out/agent-$i/public/refined.txt"
done
echo "$agents agents agreed on one plan. Agent 0 reports $(cat "$setup/agent-0.json")"
echo "Its path is in $out/agent-0/private/agent-0.json"
