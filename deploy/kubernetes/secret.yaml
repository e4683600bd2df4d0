# Empty until fill-secret.sh copies in the access file that the coordinator makes. Workers wait for it.
apiVersion: v1
kind: Secret
metadata:
  name: slelab-worker-access
type: Opaque
