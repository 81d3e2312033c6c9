#!/usr/bin/env bash
# Sets up a Debian or Ubuntu machine for melt. Run it as root, or as a user who may sudo.
set -euo pipefail
cd "$(dirname "$0")"

usage() {
    cat <<'TEXT'
Usage: ./setup.sh [COMMAND]

Installs the system packages and the Rust toolchain that are missing, and then:
  example          builds melt, runs examples/quickstart.toml and prints its summary
  test [ARGS]      runs the tests; ARGS go to cargo test
  install          builds melt and puts it in ~/.cargo/bin
  packages NAME... installs these system packages too
TEXT
}

say() { echo "setup: $*" >&2; }

as_root() {
    if [[ $EUID == 0 ]]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        say "there is no sudo here; as root, run: $*"
        exit 1
    fi
}

apt_is_updated=
apt_update() {
    # One unreachable third-party source fails the update, but not the packages that we need.
    [[ $apt_is_updated ]] || as_root apt-get update -qq >&2 || say "some package lists are out of date"
    apt_is_updated=yes
}

install_packages() {
    local package missing=()
    if ! command -v apt-get >/dev/null; then
        say "this is not Debian or Ubuntu, so I assume that you have: $*"
        return
    fi
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "installing ${missing[*]}"
    apt_update
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove \
        -o DPkg::Lock::Timeout=300 "${missing[@]}" </dev/null >&2
}

rust_version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)

is_recent() { [[ $1 == [0-9]* ]] && printf '%s\n' "$rust_version" "$1" | sort --check=quiet --version-sort; }

has_rust() { command -v cargo >/dev/null && is_recent "$(rustc --version 2>/dev/null | cut -d' ' -f2)"; }

install_rust_from_apt() {
    local suffix
    command -v apt-get >/dev/null || return 1
    apt_update
    # Debian's stable releases keep a recent compiler as rustc-web.
    for suffix in "" -web; do
        if is_recent "$(LC_ALL=C apt-cache policy "rustc$suffix" | sed -n 's/^ *Candidate: //p')"; then
            install_packages "rustc$suffix" "cargo$suffix" && has_rust && return
        fi
    done
    return 1
}

install_rust() {
    has_rust && return
    PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    has_rust && return
    if ! command -v rustup >/dev/null; then
        install_rust_from_apt && return
        say "installing rustup"
        install_packages curl
        curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs |
            sh -s -- -y --profile minimal --default-toolchain "$rust_version" >&2
    fi
    # The user's default toolchain stays as it is.
    export RUSTUP_TOOLCHAIN=$rust_version
    rustup toolchain install --profile minimal --no-self-update "$rust_version" >&2
    hash -r
}

set_up() {
    # HiGHS and CaDiCaL are compiled from C++, and sweeps keep their state in PostgreSQL.
    local packages=(build-essential ca-certificates cmake libclang-dev python3)
    compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || packages+=(postgresql)
    install_packages "${packages[@]}" "$@"
    install_rust
}

command=${1:-packages}
shift || true
case $command in
example)
    set_up
    say "building melt; the first build takes several minutes"
    cargo run --release --locked --bin melt -- sweep run examples/quickstart.toml
    say "melt is ${CARGO_TARGET_DIR:-target}/release/melt; ./setup.sh install puts it in ~/.cargo/bin"
    ;;
test)
    set_up
    cargo test --workspace --locked "$@"
    ;;
install)
    set_up
    cargo install --locked --path cli
    ;;
packages) set_up "$@" ;;
-h | --help) usage ;;
*)
    usage >&2
    exit 2
    ;;
esac
