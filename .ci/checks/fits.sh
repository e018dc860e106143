#!/bin/bash
# The coverage of intervals, and the published fits to public data
# sets. Those are not ours to ship: DMGSH_DATA names the folder that holds them.
set -euo pipefail

go test -tags long ./engine/bootstrap -run TestCoverage -count=1 -v
go test ./engine/fit -run "Recover(s|Their|The)|HidesSteps" -count=1 -v -trials 5
go test ./engine/fit -run "TestIntervals.*Cover" -life-trials 300 -count=1 -v

data=${DMGSH_DATA:-../shared/data}
if [ -d "$data" ]; then
  go run ./cmd/dmgsh .ci/checks/fits.lua "$data"
else
  echo "no data sets in $data: the published fits were not checked"
fi
