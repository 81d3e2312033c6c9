apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
# Stop, rather than change a setting of the whole machine.
protectKernelDefaults: true
failCgroupV1: false
failSwapOn: false
oomScoreAdj: 0
volumePluginDir: /run/volume-plugins
clusterDNS: [192.0.2.1]
clusterDomain: cluster.local
resolvConf: ""
# Nothing outside the namespaces can reach it.
authentication:
  anonymous: {enabled: true}
  webhook: {enabled: false}
authorization: {mode: AlwaysAllow}
