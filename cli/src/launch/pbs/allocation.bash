task=${PBS_JOBID%%[!0-9]*}_${PBS_ARRAY_INDEX:-0}
# shellcheck disable=SC2034
is_first=$((${PBS_ARRAY_INDEX:-0} == 0))
seconds=$((seconds > 0 ? seconds - SECONDS : 0))
