#!/bin/sh
#SBATCH --job-name=refine
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#SBATCH --output=shard-%A-%a.json
#SBATCH --error=shard-%A-%a.log

# The 8 is written out, so that `sbatch --array=3` reruns shard 3 of the same 8.
exec refine search "$@" --json --shard "$SLURM_ARRAY_TASK_ID/8" --threads "$SLURM_CPUS_PER_TASK"
