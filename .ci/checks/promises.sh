#!/usr/bin/env bash
# What was written against an earlier release still works: its Go API is compared
# with today's, and its scenarios and examples run on today's binary. Stored
# formats are held by fixtures in go test. Needs the repository's whole history.
set -euo pipefail

releases=(7d096ed) # 0.1.0

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -o "$work/dmgsh" ./cmd/dmgsh

apidiff() {
  go run golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5 -m "$@" 2> >(grep -v '^Ignoring internal package' >&2)
}

# compare_api TREE. apidiff lists breaks without failing, and counts a new version as one.
compare_api() {
  (cd "$1" && apidiff -w "$1.api" dmgsh)
  apidiff -incompatible "$1.api" dmgsh >"$1.changes"
  if grep -v '^- \./luabind\.Version: value changed' "$1.changes"; then
    echo "promises: these changes break the Go API" >&2
    return 1
  fi
}

# extract_examples TREE writes each Lua block to examples/PAGE-LINE.lua. The
# reference holds the examples of help.
extract_examples() {
  mkdir "$1/examples"
  awk -v folder="$1/examples" '
    /^ *```$/ { if (out) close(out); out = "" }
    out { print > out }
    /^ *```lua$/ { page = FILENAME; sub(/.*\//, "", page); out = folder "/" page "-" FNR ".lua" }
  ' "$1"/README.md "$1"/docs/*.md
}

# run_script FILE runs it in an empty folder.
run_script() {
  if ! (cd "$(mktemp -d "$work/run.XXXXXX")" && timeout 600 "$work/dmgsh" "$1" </dev/null >/dev/null 2>"$work/errors"); then
    echo "promises: ${1#"$work"/} fails:" >&2
    cat "$work/errors" >&2
    return 1
  fi
}

status=0
for release in "${releases[@]}"; do
  tree=$work/$release
  mkdir "$tree"
  git archive "$release" | tar -x -C "$tree"
  compare_api "$tree"
  extract_examples "$tree"
  scripts=("$tree"/examples/*.lua "$tree"/scripts/*.lua "$tree"/scripts/slurm/*.lua "$tree"/scripts/paper/all.lua)
  for script in "${scripts[@]}"; do
    run_script "$script" || status=1
  done
  echo "promises: compared the Go API with $release, and ran its ${#scripts[@]} scripts"
done
exit "$status"
