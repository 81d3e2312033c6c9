apiVersion: v1
kind: Namespace
metadata:
  name: melt
  labels:
    pod-security.kubernetes.io/enforce: restricted
