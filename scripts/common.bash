# shellcheck shell=bash disable=SC2034
# Sourced by the scripts: moves to the project's root, and installs what is missing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tools=$PWD/build-tools
jobs=$(getconf _NPROCESSORS_ONLN)
oldest_glibc=2.28 # that the wheel runs on
library_packages=(gcc g++ make cmake zlib1g-dev libbz2-dev liblzma-dev libzstd-dev libisal-dev
    libexpat1-dev libjansson-dev)
test_packages=("${library_packages[@]}" libcmocka-dev libglpk-dev libsuperlu-dev libgraphblas-dev ocl-icd-opencl-dev
    liblz4-dev mpich libmpich-dev)

need_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This needs what Debian calls: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get -qq update
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}

# Puts a virtual environment with scripts/requirements.txt first on the PATH.
need_python() {
    need_packages python3 python3-venv
    if ! cmp -s scripts/requirements.txt "$tools/requirements.txt"; then
        echo "Installing Python packages into build-tools" >&2
        python3 -m venv "$tools"
        "$tools/bin/pip" install --quiet --no-compile --disable-pip-version-check -r scripts/requirements.txt
        cp scripts/requirements.txt "$tools"
    fi
    PATH=$tools/bin:$PATH
}

# Debian 12 lacks the highs and scip commands. They come from conda-forge, if micromamba is there.
need_solvers() {
    PATH=$PATH:$tools/solvers/bin
    if command -v highs >/dev/null && command -v scip >/dev/null; then return; fi
    if ! command -v micromamba >/dev/null; then
        echo "Without micromamba, highs and scip are not installed, and their tests are skipped" >&2
        return
    fi
    echo "Installing highs and scip into build-tools" >&2
    micromamba create --quiet --yes --prefix "$tools/solvers" --channel conda-forge highs scip >/dev/null
}

# Usage: build PRESET TARGET [CMAKE OPTIONS]. The log is shown only after a failure.
build() {
    echo "Building $2 ($1)" >&2
    if ! build_log=$(cmake --preset "$1" "${@:3}" 2>&1 && cmake --build --preset "$1" --target "$2" -j "$jobs" 2>&1); then
        echo "$build_log" >&2
        return 1
    fi
}

say_what_was_left_out() {
    grep -o 'lpscale: .*' <<<"$build_log" >&2 || true
}
