# The first task, which Slurm starts first, also runs the coordinator.
if [[ ${SLURM_ARRAY_TASK_ID:-0} == "${SLURM_ARRAY_TASK_MIN:-0}" ]]; then
    # The worker goes first, to hand in what it has. The exit status is the coordinator's.
    finish() {
        trap '' TERM
        kill "$child" 2>/dev/null
        wait "$child"
        kill "$coordinator" 2>/dev/null
        wait "$coordinator"
        exit
    }
    is_needed() {
        kill -0 "$coordinator" 2>/dev/null || return 1
        status=$("$slelab" status --access "$store/access.json" --json) || return 0
        [[ $status == *'"state": "running"'* ]]
    }

    "$slelab" coordinator --store "$store" --listen "$listen" &
    coordinator=$!
    "$slelab" worker "${worker[@]}" &
    child=$!
    trap finish TERM
    wait "$child"
    while is_needed; do
        sleep 5 &
        child=$!
        wait "$child"
    done
    finish
fi
