#!/usr/bin/env bash
# The simulator's workers under the race detector, and the paper's optima on more seeds.
set -euo pipefail
go test -race -run 'Workers|Cancel|Lowest|Rise' ./engine/sim ./engine/optimize
go test ./engine/optimize -run 'TestPaperOptima|TestJointIsNoWorse' -seeds 5
