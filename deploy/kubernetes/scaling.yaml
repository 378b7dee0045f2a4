# Written by scripts/make_kubernetes.py. Change it there, or patch it in kustomization.yaml.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: ingest}
spec:
  scaleTargetRef: {name: ingest}
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:ingest"
        streamLength: "5"
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:ingest:long"
        streamLength: "1"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: prosody}
spec:
  scaleTargetRef: {name: prosody}
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:prosody"
        streamLength: "5"
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:prosody:long"
        streamLength: "1"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: syntax}
spec:
  scaleTargetRef: {name: syntax}
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:syntax"
        streamLength: "5"
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:syntax:long"
        streamLength: "1"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: dialogue}
spec:
  scaleTargetRef: {name: dialogue}
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:dialogue"
        streamLength: "5"
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:dialogue:long"
        streamLength: "1"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: semantics}
spec:
  scaleTargetRef: {name: semantics}
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:semantics"
        streamLength: "5"
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:semantics:long"
        streamLength: "1"
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: transfer}
spec:
  scaleTargetRef: {name: transfer}
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:transfer"
        streamLength: "5"
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "{tonfall}:1:stream:transfer:long"
        streamLength: "1"
