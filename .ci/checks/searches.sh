#!/usr/bin/env bash
# Every search on all of the paper's optima, and the searches and the methods
# against each other on more random models than go test tries.
set -euo pipefail
go test ./engine/optimize -run 'TestGridAndAnnealOnPaperOptima|TestDirectPaperOptima' -all-rows -timeout 30m -v
go test ./engine/optimize -run TestSearchesAgreeOnRandomModels -every-search -models 300 -timeout 30m
go test ./engine/direct -run 'AgainstSimulation|TestBestRule' -models 200 -cycles 100000 -timeout 30m
go test ./engine/optimize -run 'TestDearFailuresWithInspections|TestNoCostRatio|TestDiscountedRepairs' -all-rows -timeout 30m
