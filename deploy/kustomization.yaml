# kubectl apply -k deploy; docs/operation.md has the steps before it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tonfall
resources:
  - kubernetes/redis.yaml
  - kubernetes/gateway-address.yaml
  - kubernetes/services.yaml
  - kubernetes/scaling.yaml  # needs KEDA; leave it out to scale by hand
  - kubernetes/volumes.yaml  # needs ReadWriteMany; without such storage, leave it out and add:
# patches: [{path: kubernetes/no-shared-storage.yaml, target: {kind: Deployment}}]
configMapGenerator:
  - name: redis
    files: [redis.conf]
  - name: settings  # any of Tonfall's settings, for all services
    literals: [TONFALL_MODELS=/models, TONFALL_KEEP_SECONDS=86400]
