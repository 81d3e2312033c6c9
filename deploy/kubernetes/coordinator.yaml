apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  selector: {app.kubernetes.io/name: melt-coordinator}
  ports:
    - {name: melt, port: 7411}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: coordinator
spec:
  replicas: 2
  # A new release migrates the database, after which the old one cannot write to it. Workers wait out the gap.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: melt-coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: melt-coordinator}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: melt
          args: [coordinator]
          env:
            - {name: MELT_LISTEN, value: "0.0.0.0:7411"}
            - {name: MELT_LOG_FORMAT, value: json}
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: melt, key: POSTGRES_PASSWORD}
            - {name: MELT_DATABASE_URL, value: "postgres://melt:$(POSTGRES_PASSWORD)@postgres/melt"}
            - name: MELT_TOKEN
              valueFrom:
                secretKeyRef: {name: melt, key: MELT_TOKEN}
            - name: MELT_WORKER_TOKEN
              valueFrom:
                secretKeyRef: {name: melt, key: MELT_WORKER_TOKEN}
          ports:
            - {name: melt, containerPort: 7411}
          # /livez answers from the start, so no probe cuts a long migration short.
          startupProbe:
            httpGet: {path: /livez, port: melt}
            periodSeconds: 2
            failureThreshold: 90
          # A database outage makes the coordinator unready, and is no reason to restart it.
          livenessProbe:
            httpGet: {path: /livez, port: melt}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /healthz, port: melt}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: melt-coordinator}
