#!/bin/bash
# A coordinator in a small, long job of its own, for workers that come and go. Submitted twice, the
# second takes over when the first runs out of time, and the workers find it.
#
#     SLELAB_STORE=/scratch/me/store sbatch coordinator.sbatch

#SBATCH --job-name=slelab-coordinator
#SBATCH --output=slelab-coordinator-%j.log
#SBATCH --dependency=singleton
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
#SBATCH --time=2-00:00:00

# After a node's crash, NFS keeps its lock for a lease or, in version 3, until the node is back.
exec slelab coordinator --listen 0.0.0.0:0 --wait-for-lock 2d
