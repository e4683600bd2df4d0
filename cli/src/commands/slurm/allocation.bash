# Inherited from the submitting shell, it would override --store.
unset SLELAB_ACCESS

worker+=(--threads "${SLURM_CPUS_PER_TASK:-$cpus}")

# Not every site enforces memory with cgroups, where the worker would see the limit by itself.
mebibytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * ${SLURM_CPUS_PER_TASK:-$cpus}))}
if ((mebibytes > 0)); then
    worker+=(--memory "$((mebibytes * 1024 * 9 / 10))KiB")
fi

# The time left, as [[days-]hours:]minutes:seconds. One task's SLURM_JOB_ID names the whole array.
left=$(squeue -h -j "${SLURM_ARRAY_JOB_ID:-}_${SLURM_ARRAY_TASK_ID:-}" -o %L 2>/dev/null)
if [[ $left =~ ^((([0-9]+)-)?([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
    part=("${BASH_REMATCH[@]:3}")
    seconds=$((((10#0${part[0]} * 24 + 10#0${part[1]}) * 60 + 10#${part[2]}) * 60 + 10#${part[3]}))
fi
if ((seconds > 0)); then
    worker+=(--time-limit "${seconds}s")
fi
