#!/usr/bin/env bash
# Usage: run.sh FUZZER [LIBFUZZER OPTIONS]. Fuzzes from the seeds in tests/data, findings included.
# For a long run: tests/fuzz/run.sh build-sanitizers/tests/bin/fuzz_mps -max_total_time=600
set -euo pipefail

corpus=$(mktemp -d)
trap 'rm -rf "$corpus"' EXIT
"$1" "$corpus" "$(dirname "$0")/../data" -max_len=4096 -timeout=60 -verbosity=0 -print_final_stats=1 "${@:2}"
