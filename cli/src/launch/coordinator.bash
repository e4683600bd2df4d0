# The first task, which is started first, also runs the coordinator.
if ((is_first)); then
    endings=(TERM HUP USR1 USR2 XCPU)
    # The worker goes first, to hand in what it has. The exit status is the coordinator's.
    finish() {
        trap '' "${endings[@]}"
        kill "$child" 2>/dev/null
        wait "$child"
        kill "$coordinator" 2>/dev/null
        wait "$coordinator"
        exit
    }
    is_needed() {
        kill -0 "$coordinator" 2>/dev/null || return 1
        status=$("$slelab" status --access "$store/access.json" --json -- "${campaign[@]}")
        # The exit status 1 is a failure that may pass, and 2 is a campaign that does not exist.
        (($? == 1)) || [[ $status == *'"state": "running"'* ]]
    }

    # After a node's crash, NFS keeps the lock of its coordinator for a while.
    "$slelab" coordinator --store "$store" --listen "$listen" --wait-for-lock 10m &
    coordinator=$!
    "$slelab" worker "${worker[@]}" &
    child=$!
    trap finish "${endings[@]}"
    wait "$child"
    while is_needed; do
        sleep 5 &
        child=$!
        wait "$child"
    done
    finish
fi
