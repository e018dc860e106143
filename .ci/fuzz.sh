#!/usr/bin/env bash
# Fuzzes each parser and translator for the given time, by default 1m. CI does not
# run this, as its outcome differs from run to run. What it finds is saved under
# testdata/fuzz, where go test replays it: commit that with the fix.
set -euo pipefail
cd "$(dirname "$0")/.."

git grep -oE '^func Fuzz[A-Za-z]+' -- '*_test.go' | while IFS=': ' read -r file _ target; do
  go test "./$(dirname "$file")" -run '^$' -fuzz "^$target\$" -fuzztime "${1:-1m}" -fuzzminimizetime 1s </dev/null
done
