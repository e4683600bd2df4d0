# Push the image of ../container/Dockerfile, name it below, and then:
#
#     kubectl apply -k .
#     ./fill-secret.sh
#     kubectl exec -i slelab-coordinator-0 -- slelab submit /dev/stdin --wait < ../../examples/quick.toml
#     kubectl scale deployment slelab-worker --replicas 50
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - coordinator.yaml
  - secret.yaml
  - workers.yaml
images:
  - name: slelab
    newName: registry.example.org/slelab
    newTag: 0.1.2
