apiVersion: v1
kind: Service
metadata: {name: redis}
spec:
  selector: {app: tonfall, service: redis}
  ports: [{port: 6379}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: redis}
spec:
  serviceName: redis
  selector:
    matchLabels: {app: tonfall, service: redis}
  template:
    metadata:
      labels: {app: tonfall, service: redis}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        fsGroup: 1000
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:7.2-alpine
          args: [redis-server, /etc/redis/redis.conf, --maxmemory, 2gb, --requirepass, $(REDISCLI_AUTH)]
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: {name: tonfall, key: redis-password}
          ports: [{containerPort: 6379}]
          readinessProbe:
            exec:
              command: [sh, -c, redis-cli ping | grep PONG]
            periodSeconds: 2
          livenessProbe:
            tcpSocket: {port: 6379}
          resources:  # twice maxmemory, since Redis forks to rewrite its log
            requests: {cpu: 500m, memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: settings, mountPath: /etc/redis}
            - {name: queue, mountPath: /data}
      volumes:
        - name: settings
          configMap: {name: redis}
  volumeClaimTemplates:
    - metadata: {name: queue}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
