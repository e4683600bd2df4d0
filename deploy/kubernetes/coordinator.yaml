apiVersion: v1
kind: Service
metadata:
  name: slelab-coordinator
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: slelab-coordinator
  ports:
    - name: grpc
      port: 7411
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: slelab-coordinator
spec:
  # A store has one coordinator.
  replicas: 1
  serviceName: slelab-coordinator
  selector:
    matchLabels:
      app.kubernetes.io/name: slelab-coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: slelab-coordinator
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        # Otherwise each mount opens the owner-only files to the group.
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: coordinator
          image: slelab
          # Loopback is for the probes: the service has no address until they pass.
          args: [coordinator, --listen, "0.0.0.0:7411", --advertise, "slelab-coordinator,127.0.0.1"]
          ports:
            - name: grpc
              containerPort: 7411
          # It checks the whole store before it listens.
          startupProbe:
            tcpSocket:
              port: grpc
            periodSeconds: 5
            failureThreshold: 360
          # The port speaks TLS only, and kubelet's gRPC probe does not.
          readinessProbe:
            exec:
              command: [slelab, status, --access, /data/store/access.json]
            timeoutSeconds: 20
          livenessProbe:
            tcpSocket:
              port: grpc
            periodSeconds: 30
          resources:
            requests:
              cpu: "1"
              memory: 1Gi
            limits:
              memory: 2Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: data
              mountPath: /data
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: tmp
          emptyDir: {}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 20Gi
