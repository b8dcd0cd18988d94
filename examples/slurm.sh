#!/usr/bin/env bash
# One long run on a cluster:  sbatch slurm.sh case.yaml
# Run `npx rheokin build-mpi` once beforehand, with the cluster's MPI loaded. If the time runs out, submit it again.
#SBATCH --job-name=rheokin
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=04:00:00
# Two minutes before the limit, SIGTERM has every rank save its checkpoint.
#SBATCH --signal=TERM@120
set -euo pipefail

case_file=${1:?Name a case file}
name=${case_file%.*}

# srun does not tell a program that it is one rank of an MPI job.
export RHEOKIN_MPI=1
export RHEOKIN_THREADS=$SLURM_CPUS_PER_TASK

# For a sweep, use:  sweep "$case_file" --vary flow.rate=log:0.01:100:41 --out "$name.csv"
srun --mpi=pmix --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit \
  node_modules/.bin/rheokin run "$case_file" --checkpoint "$name.checkpoint" --checkpoint-every 600 --out "$name.result.json"
