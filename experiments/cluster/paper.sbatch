#!/usr/bin/env bash
# Measures Fig. 1 and Table 1 on a Slurm cluster:
#
#   sbatch experiments/cluster/paper.sbatch [BQBENCH [OUT [OPTIONS OF RUN...]]]
#
# Give sbatch your partition and account; with fewer --ntasks, the larger cases are skipped.
#
#SBATCH --job-name=bqbench
#SBATCH --ntasks=32
#SBATCH --cpus-per-task=1
#SBATCH --hint=nomultithread
#SBATCH --exclusive
#SBATCH --time=01:00:00
set -euo pipefail

# Slurm runs a copy of this script. The original is in a checkout or in an installation.
own_program() {
  local folder candidate
  folder=$(dirname "$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p')")
  for candidate in "$folder/../../build/bin/bqbench" "$folder/../../../bin/bqbench"; do
    [[ -x $candidate ]] && echo "$candidate" && return
  done
  echo bqbench
}

bqbench=${1:-$(own_program)}
out=${2:-results/latest}

# The program starts one step for each round, so all rank counts take turns on the same nodes.
# With --resume, a job that was cut off goes on where it stopped.
for spec in fig1 table1; do
  "$bqbench" run "$spec" --simulate none --ranks "${RANKS:-1,2,4,8,16,32}" \
    --resume --out "$out/$spec.json" "${@:3}"
done
"$bqbench" plot "$out/fig1.json" "$out/table1.json" --out "$out"
