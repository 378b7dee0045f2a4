# Written by scripts/make_kubernetes.py. Change it there, or patch it in kustomization.yaml.
apiVersion: apps/v1
kind: Deployment
metadata: {name: gateway}
spec:
  selector:
    matchLabels: {app: tonfall, service: gateway}
  template:
    metadata:
      labels: {app: tonfall, service: gateway}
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
        - name: gateway
          image: tonfall-gateway:latest
          imagePullPolicy: IfNotPresent
          args: [serve, gateway, --host, 0.0.0.0]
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
            httpGet: {path: /healthz, port: 8000}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 3Gi}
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
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: ingest}
spec:
  selector:
    matchLabels: {app: tonfall, service: ingest}
  template:
    metadata:
      labels: {app: tonfall, service: ingest}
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
        - name: ingest
          image: tonfall-ingest:latest
          imagePullPolicy: IfNotPresent
          args: [serve, ingest, --host, 0.0.0.0]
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
            httpGet: {path: /readyz, port: 8000}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 6Gi}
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
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: prosody}
spec:
  selector:
    matchLabels: {app: tonfall, service: prosody}
  template:
    metadata:
      labels: {app: tonfall, service: prosody}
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
        - name: prosody
          image: tonfall-prosody:latest
          imagePullPolicy: IfNotPresent
          args: [serve, prosody, --host, 0.0.0.0]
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
            httpGet: {path: /readyz, port: 8000}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 6Gi}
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
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: syntax}
spec:
  selector:
    matchLabels: {app: tonfall, service: syntax}
  template:
    metadata:
      labels: {app: tonfall, service: syntax}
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
        - name: syntax
          image: tonfall-syntax:latest
          imagePullPolicy: IfNotPresent
          args: [serve, syntax, --host, 0.0.0.0]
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
            httpGet: {path: /readyz, port: 8000}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 3Gi}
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
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: dialogue}
spec:
  selector:
    matchLabels: {app: tonfall, service: dialogue}
  template:
    metadata:
      labels: {app: tonfall, service: dialogue}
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
        - name: dialogue
          image: tonfall-dialogue:latest
          imagePullPolicy: IfNotPresent
          args: [serve, dialogue, --host, 0.0.0.0]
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
            httpGet: {path: /readyz, port: 8000}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 3Gi}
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
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: semantics}
spec:
  selector:
    matchLabels: {app: tonfall, service: semantics}
  template:
    metadata:
      labels: {app: tonfall, service: semantics}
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
        - name: semantics
          image: tonfall-semantics:latest
          imagePullPolicy: IfNotPresent
          args: [serve, semantics, --host, 0.0.0.0]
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
            httpGet: {path: /readyz, port: 8000}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 3Gi}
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
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: transfer}
spec:
  selector:
    matchLabels: {app: tonfall, service: transfer}
  template:
    metadata:
      labels: {app: tonfall, service: transfer}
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
        - name: transfer
          image: tonfall-transfer:latest
          imagePullPolicy: IfNotPresent
          args: [serve, transfer, --host, 0.0.0.0]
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
            httpGet: {path: /readyz, port: 8000}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 500m, memory: 256Mi}
            limits: {memory: 3Gi}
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
