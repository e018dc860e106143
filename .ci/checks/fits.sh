#!/bin/bash
# The bootstrap's coverage, and the published fits to public data
# sets. Those are not ours to ship: DMGSH_DATA names the folder that holds them.
set -euo pipefail

go test -tags long ./engine/bootstrap -run TestCoverage -count=1 -v

data=${DMGSH_DATA:-../shared/data}
if [ -d "$data" ]; then
  go run ./cmd/dmgsh .ci/checks/fits.lua "$data"
else
  echo "no data sets in $data: the published fits were not checked"
fi
