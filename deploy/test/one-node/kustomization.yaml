# All that the test changes in deploy/kubernetes: its own images, a volume, and requests that fit a small machine.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../kubernetes
  - volume.yaml
images:
  - {name: melt, newName: melt-test/melt, newTag: test}
  - {name: postgres, newName: melt-test/postgres, newTag: latest}
replicas:
  - {name: worker, count: 2}
patches:
  - target: {kind: Deployment|StatefulSet}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/imagePullPolicy, value: Never}
      - {op: replace, path: /spec/template/spec/containers/0/resources/requests, value: {cpu: 100m, memory: 512Mi}}
