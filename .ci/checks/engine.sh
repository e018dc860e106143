#!/usr/bin/env bash
# The simulator's workers under the race detector, and the paper's optima and the intervals on more seeds.
set -euo pipefail
. .ci/install.sh
need gcc gcc libc6-dev # for the race detector

CGO_ENABLED=1 go test -race -run 'Workers|Cancel|Lowest|Rise' ./engine/sim ./engine/optimize
go test ./engine/optimize -run 'TestPaperOptima|TestJointIsNoWorse' -seeds 5
go test ./engine/sim -run 'CoverOrWarn' -coverage-seeds 1000
go test ./engine/sim -run 'TestEstimatorsCover|TestControlsOnRandomModels' -estimator-seeds 100
go test ./engine/internal/estimate -run 'TestCoverage|TestHeavyWeights|LongCount' -trials 400
GODEBUG=cpu.avx512f=off go test -count 1 ./engine/internal/walk -run TestBatch
GODEBUG=cpu.avx2=off go test -count 1 ./engine/internal/walk -run TestBatch
