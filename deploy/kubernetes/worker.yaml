# A worker opens no port and has no probe: the leases of a stuck one expire, and its tasks move on.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  replicas: 4
  selector:
    matchLabels: {app.kubernetes.io/name: melt-worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: melt-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: melt
          args: [worker]
          env:
            - {name: MELT_COORDINATOR, value: "http://coordinator:7411"}
            - {name: MELT_LOG_FORMAT, value: json}
            - name: MELT_WORKER_TOKEN
              valueFrom:
                secretKeyRef: {name: melt, key: MELT_WORKER_TOKEN}
            - name: MELT_SLOTS
              valueFrom:
                resourceFieldRef: {resource: requests.cpu}
            - name: MELT_MEMORY
              valueFrom:
                resourceFieldRef: {resource: requests.memory}
          # The limit is above the request, so that melt stops one solve before the kernel kills the pod.
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 5Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {}
