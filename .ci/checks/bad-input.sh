#!/usr/bin/env bash
# Spoils every argument of every Lua function, with time for slow calls and a cap on memory.
set -euo pipefail

binary=$(mktemp)
trap 'rm -f "$binary"' EXIT
go test -c -o "$binary" ./luabind

cd luabind
ulimit -v 6000000
DMGSH_LONG=1 "$binary" -test.run '^TestAbuse$' -test.timeout 10m
