#!/usr/bin/env bash
# Copies the workers' access file from the coordinator to their secret. Once is enough: credentials
# last as long as the volume. Arguments, such as --namespace, go to kubectl.
set -euo pipefail

kubectl "$@" rollout status statefulset/slelab-coordinator
access=$(kubectl "$@" exec slelab-coordinator-0 -- base64 -w 0 /data/store/worker-access.json)
# printf is a builtin, so the token is in no process's arguments.
printf '{"data": {"worker-access.json": "%s"}}' "$access" |
    kubectl "$@" patch secret slelab-worker-access --type merge --patch-file /dev/stdin
