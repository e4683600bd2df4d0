#!/bin/bash
# Workers, as a script to adapt. `slelab slurm --print` writes a fuller one, which also passes on
# the job's memory and the time that it has left.
#
#     SLELAB_STORE=/scratch/me/store sbatch --array=0-49 workers.sbatch

#SBATCH --job-name=slelab
#SBATCH --output=slelab-%A_%a.log
#SBATCH --array=0
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --time=12:00:00

# With exec, Slurm's SIGTERM reaches the worker, which hands in what it has.
exec slelab worker --threads "$SLURM_CPUS_PER_TASK" --exit-when-idle 5m
