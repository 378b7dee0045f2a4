"""Writes the Kubernetes manifests that are alike for every service."""

from pathlib import Path

from tonfall._server.queue import layout
from tonfall.turn._document import STAGES

FOLDER = Path(__file__).parent.parent / "deploy" / "kubernetes"
_HEAD = "# Written by scripts/make_kubernetes.py. Change it there, or patch it in kustomization.yaml.\n"

# Four hours of sound take 3.5 GB in a stage that decodes it.
_MEMORY = {"ingest": "6Gi", "prosody": "6Gi"}
_DEPLOYMENT = """\
apiVersion: apps/v1
kind: Deployment
metadata: {name: NAME}
spec:
  selector:
    matchLabels: {app: tonfall, service: NAME}
  template:
    metadata:
      labels: {app: tonfall, service: NAME}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 90
      securityContext:
        runAsNonRoot: true
        fsGroup: 65534
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: NAME
          image: tonfall-NAME:latest
          imagePullPolicy: IfNotPresent
          args: [serve, NAME, --host, 0.0.0.0]
          envFrom:
            - configMapRef: {name: settings}
          env:
            - name: TONFALL_API_KEY
              valueFrom:
                secretKeyRef: {name: tonfall, key: api-key}
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: tonfall, key: redis-password}
            - {name: TONFALL_REDIS_URL, value: "redis://:$(REDIS_PASSWORD)@redis:6379"}
          ports: [{containerPort: 8000}]
          startupProbe:
            httpGet: {path: /healthz, port: 8000}
            periodSeconds: 2
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: 8000}
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: READY, port: 8000}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: MEMORY}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: downloads, mountPath: /home/tonfall}
            - {name: models, mountPath: /models, readOnly: true}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: downloads, persistentVolumeClaim: {claimName: downloads}}
        - {name: models, persistentVolumeClaim: {claimName: models}}
"""

# With a consumerGroup, KEDA would count only the turns in hand, and ignore streamLength.
_SCALER = """\
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: NAME}
spec:
  scaleTargetRef: {name: NAME}
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "STREAM"
        streamLength: "5"
    - type: redis-streams
      metadata:
        address: redis.tonfall.svc:6379
        passwordFromEnv: REDIS_PASSWORD
        stream: "STREAM:long"
        streamLength: "1"
"""


def manifests() -> dict[str, str]:
    # A gateway that lacks a stage's worker should still take turns and give out results.
    ready = [("gateway", "/healthz"), *((stage, "/readyz") for stage in STAGES)]
    services = [
        _DEPLOYMENT.replace("NAME", name).replace("READY", path).replace("MEMORY", _MEMORY.get(name, "3Gi"))
        for name, path in ready
    ]
    scalers = [_SCALER.replace("NAME", stage).replace("STREAM", layout.stream(stage)) for stage in STAGES]
    return {"services.yaml": _HEAD + "---\n".join(services), "scaling.yaml": _HEAD + "---\n".join(scalers)}


if __name__ == "__main__":
    for name, text in manifests().items():
        (FOLDER / name).write_text(text, encoding="utf-8")
