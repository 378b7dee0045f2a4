# Callers reach the gateway alone. The stages get their work from Redis.
apiVersion: v1
kind: Service
metadata: {name: gateway}
spec:
  selector: {app: tonfall, service: gateway}
  ports: [{port: 8000}]
