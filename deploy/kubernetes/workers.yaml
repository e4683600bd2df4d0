apiVersion: apps/v1
kind: Deployment
metadata:
  name: slelab-worker
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: slelab-worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: slelab-worker
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        # It serves nothing, so it has no probe: the coordinator drops a worker that falls silent.
        - name: worker
          image: slelab
          args: [worker, --access, /access/worker-access.json]
          # It takes its threads and memory from these limits.
          resources:
            limits:
              cpu: "4"
              memory: 2Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: access
              mountPath: /access
              readOnly: true
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: tmp
          emptyDir: {}
        - name: access
          secret:
            secretName: slelab-worker-access
            defaultMode: 288 # 0440
