#!/usr/bin/env bash
# Every search on all of the paper's optima, and the direct method against
# simulation on many more random models than go test tries.
set -euo pipefail
go test ./engine/optimize -run 'TestGridAndAnnealOnPaperOptima|TestDirectPaperOptima' -all-rows -timeout 30m -v
go test ./engine/direct -run TestAgainstSimulation -models 200 -cycles 100000
