name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    container: debian:12 # the formatters' output depends on their versions
    timeout-minutes: 45
    steps:
      - run: apt-get -qq update && apt-get -qq install --no-install-recommends ca-certificates git curl
      - uses: mamba-org/setup-micromamba@v3 # through which scripts/test installs highs and scip
        with: {init-shell: none}
      - uses: actions/checkout@v7
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
      - uses: actions/upload-artifact@v7
        with: {name: site, path: build-site/html}

  wheel: # outside a container, where the test's sandbox cannot start
    runs-on: ubuntu-24.04
    steps:
      - uses: mamba-org/setup-micromamba@v3
        with: {init-shell: none}
      - uses: actions/checkout@v7
      - run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0 # which would forbid the sandbox
      - run: scripts/test-wheel # which fetches CUDA's compiler, and fails without either GPU plugin
      - uses: actions/upload-artifact@v7
        with: {name: wheel, path: dist/*.whl, if-no-files-found: error}

  core:
    strategy:
      matrix:
        include:
          - {system: macos-latest, generator: Unix Makefiles}
          - {system: windows-latest, generator: MinGW Makefiles}
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v7
      - run: >
          cmake -B build -G "${{ matrix.generator }}"
          -DLPSCALE_MODELS=OFF -DLPSCALE_MPI=OFF -DLPSCALE_OPENCL=OFF -DLPSCALE_CUDA=OFF
      - run: cmake --build build -j 4
      - run: ctest --test-dir build --output-on-failure --no-tests=error
