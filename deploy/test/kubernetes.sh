#!/usr/bin/env bash
# Renders the Kustomize manifests and validates them against the Kubernetes schemas. It talks to no cluster.
# Needs kubectl, and kubernetes-validate from PyPI.
set -euo pipefail
deploy=$(dirname "$0")/..
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cp "$deploy"/kubernetes/*.yaml "$scratch"
"$deploy/make-secrets.sh" "$scratch/secrets.env"
kubectl kustomize "$scratch" >"$scratch/rendered.yaml"
kubernetes-validate --strict "$scratch/rendered.yaml"

sed 's/readinessProbe:/readynessProbe:/' "$scratch/rendered.yaml" >"$scratch/misspelt.yaml"
if kubernetes-validate --strict "$scratch/misspelt.yaml" >/dev/null 2>&1; then
    echo "the validator accepts a misspelt field, so its verdict is worthless" >&2
    exit 1
fi
