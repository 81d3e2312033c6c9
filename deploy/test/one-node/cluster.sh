#!/usr/bin/env bash
# A Kubernetes of one node, for use within `isolated`. Its addresses are reserved for examples.
# shellcheck disable=SC2154 # deploy and scratch come from common.sh.

# daemon PROGRAM ARGUMENT...
daemon() { "$@" >"$scratch/$1.log" 2>&1 & }

# One certificate serves the API and signs tokens, and one administrator's token serves every client.
write_credentials() {
    local token
    token=$(openssl rand -hex 16)
    openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=melt-test -addext subjectAltName=IP:127.0.0.1 \
        -keyout /run/key.pem -out /run/cert.pem 2>/dev/null
    echo "$token,admin,admin,system:masters" >/run/tokens.csv
    export KUBECONFIG=/run/kubeconfig KUBECACHEDIR=/run/kubectl
    kubectl config set-cluster test --server https://127.0.0.1:6443 --certificate-authority /run/cert.pem
    kubectl config set-credentials admin --token "$token"
    kubectl config set-context test --cluster test --user admin --namespace melt
    kubectl config use-context test
} >/dev/null

# start_cluster IMAGE_ARCHIVE
start_cluster() {
    local address=192.0.2.1 services=198.51.100.0/24 settings=$deploy/test/one-node
    hide_machine
    hostname node
    ip link add pods type bridge
    ip address add "$address/24" dev pods
    ip link set pods up
    ip route add "$services" dev pods
    write_credentials

    install -D -t /run/cni "$settings/pods.conflist"
    daemon containerd --config "$settings/containerd.toml"
    wait_for containerd ctr version
    ctr --namespace k8s.io images import "$1" >/dev/null

    daemon etcd --data-dir /var/lib/etcd --listen-client-urls http://127.0.0.1:2379 \
        --advertise-client-urls http://127.0.0.1:2379 --listen-peer-urls http://127.0.0.1:2380
    daemon kube-apiserver --etcd-servers http://127.0.0.1:2379 --advertise-address "$address" \
        --service-cluster-ip-range "$services" --kubelet-preferred-address-types InternalIP \
        --tls-cert-file /run/cert.pem --tls-private-key-file /run/key.pem --token-auth-file /run/tokens.csv \
        --authorization-mode RBAC --service-account-issuer melt-test \
        --service-account-key-file /run/cert.pem --service-account-signing-key-file /run/key.pem
    wait_for "the API server" kubectl get --raw /readyz

    daemon kube-controller-manager --kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0 \
        --flex-volume-plugin-dir /run/volume-plugins
    daemon kube-scheduler --kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0
    daemon kubelet --kubeconfig "$KUBECONFIG" --config "$settings/kubelet.yaml" --node-ip "$address"
    # The size of the connection table is a setting of the whole machine.
    daemon kube-proxy --kubeconfig "$KUBECONFIG" --conntrack-max-per-core 0 --oom-score-adj 0
    daemon coredns -conf "$settings/Corefile"
    wait_for "the node" kubectl wait --for condition=Ready node/node
}
