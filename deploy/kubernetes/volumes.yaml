# All pods share these, so their storage class must offer ReadWriteMany.
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: models}  # TONFALL_MODELS
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: downloads}  # the hub's cache, and the converted models
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: {storage: 10Gi}
