#!/bin/sh
# Runs one shard of a sweep in each task of a job array.
#
#   job=$(sbatch --parsable sweep.sbatch sweep.lua)
#   sbatch --dependency="afterany:${job%%;*}" --wrap "dmgsh sweep.lua"
#
# The second job merges the shards, or names those that did not finish. To run
# those again: sbatch --array=2,4 sweep.sbatch sweep.lua
#
#SBATCH --job-name=dmgsh-sweep
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --requeue

# Keep this equal to the top of --array above. It is not taken from Slurm, so
# that it stays the same when only some shards are run again.
shards=4

exec dmgsh --workers "${SLURM_CPUS_PER_TASK:-1}" --shard "$SLURM_ARRAY_TASK_ID/$shards" "$@"
