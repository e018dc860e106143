#!/usr/bin/env bash
# Holds the Lua runtime to Debian's lua5.1.
set -euo pipefail

. .ci/install.sh
need lua5.1 lua5.1
cd luabind/internal/lua51

# The outputs that "go test" expects must be what lua5.1 prints.
(
	cd testdata/corpus
	for script in *.lua; do
		lua5.1 "$script" | diff -a "${script%.lua}.out" -
	done
)

DMGSH_LUA_PROGRAMS=5000 go test -count=1 -run '^TestLive' .
