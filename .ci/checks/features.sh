#!/usr/bin/env bash
# The default optimum on random models with each pair of features, at cost ratios from 2 to 1e7.
set -euo pipefail
go test ./engine/optimize -run TestOptimaWhereFeaturesMeet -puzzles 300 -timeout 45m
