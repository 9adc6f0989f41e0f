#!/usr/bin/env bash
# Runs one shard of a sweep in each task of a Slurm job array:
#
#   sbatch --array=1-40 experiments/sweep.sbatch SWEEP.toml DATA RESULTS [sweep options]
#   veilpath bench merge RESULTS/shard-*.csv -o results.csv
#
# Submit the same line again to resume. To resume only some tasks, name the size of the whole
# array: SHARDS=40 sbatch --array=3,17 ...   VEILPATH names the executable if it is not on PATH.
#SBATCH --job-name=veilpath-sweep
#SBATCH --array=1-40
#SBATCH --cpus-per-task=2
#SBATCH --mem=4G
#SBATCH --time=08:00:00
#SBATCH --requeue
set -euo pipefail

if [ $# -lt 3 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
  echo "usage: sbatch --array=1-N sweep.sbatch SWEEP.toml DATA RESULTS [sweep options]" >&2
  exit 2
fi
sweep=$1 data=$2 results=$3
shift 3
shard=$SLURM_ARRAY_TASK_ID
shards=${SHARDS:-$SLURM_ARRAY_TASK_COUNT}

exec "${VEILPATH:-veilpath}" bench sweep "$sweep" --data "$data" --shard "$shard/$shards" \
  --threads "${SLURM_CPUS_PER_TASK:-0}" -o "$results/shard-$shard-of-$shards.csv" "$@"
