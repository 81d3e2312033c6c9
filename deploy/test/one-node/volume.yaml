apiVersion: v1
kind: PersistentVolume
metadata:
  name: database
spec:
  capacity: {storage: 20Gi}
  accessModes: [ReadWriteOnce]
  # Unlike a hostPath, it gets its owner from the pod's fsGroup, as a provisioned volume does.
  local: {path: /var/lib/database}
  nodeAffinity:
    required:
      nodeSelectorTerms:
        - matchExpressions:
            - {key: kubernetes.io/hostname, operator: In, values: [node]}
