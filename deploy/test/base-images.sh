#!/usr/bin/env bash
# Builds the tests' base images from Debian's packages, so that they need no registry. Needs root and mmdebstrap.
set -euo pipefail
cd "$(dirname "$0")"

if ! docker run --rm --pull never --network none melt-test/debian true 2>/dev/null; then
    # Through a pipe, Docker would make an image of whatever a failed mmdebstrap had written.
    archive=$(mktemp)
    trap 'rm -f "$archive"' EXIT
    mmdebstrap --quiet --variant=minbase bookworm - >"$archive"
    docker import --change 'CMD ["bash"]' "$archive" melt-test/debian
fi
docker build --quiet --tag melt-test/postgres postgres
