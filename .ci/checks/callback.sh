#!/usr/bin/env bash
# Holds the routes of Lua callbacks against each other: under the race detector,
# and on many more random callbacks than go test tries.
set -euo pipefail

. .ci/install.sh
need gcc gcc libc6-dev # for the race detector

CGO_ENABLED=1 DMGSH_CALLBACK_EFFORT=2 go test -race ./luabind \
  -run 'TestScripted|TestBadCallbacks|TestEndlessCallbacks|TestScripts/scripted'
go test ./luabind/internal/callback -run TestRoutesAgreeOnRandom -callbacks 2000
