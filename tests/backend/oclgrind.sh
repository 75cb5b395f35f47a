#!/usr/bin/env bash
# Usage: oclgrind.sh LARGEST_GROUP SHIM COMMAND... Runs a test under all of Oclgrind's checks.
# Oclgrind exits with 0 whatever it finds, so its log decides.
set -euo pipefail

if ! command -v oclgrind >/dev/null; then
    echo "skipped: oclgrind is not installed"
    exit 77
fi
status=0
log=$(mktemp)
trap 'rm -f "$log"' EXIT
LPSCALE_CACHE="" LPSCALE_BACKEND=opencl LPSCALE_TEST_LIGHT=1 oclgrind --data-races --uniform-writes --uninitialized \
    --check-api --max-errors 10 --max-wgsize "$1" --log "$log" \
    bash -c "LD_PRELOAD=\$0:\$LD_PRELOAD exec \"\$@\"" "${@:2}" || status=$?
if [[ -s $log ]]; then
    cat "$log"
    exit 1
fi
exit "$status"
