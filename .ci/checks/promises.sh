#!/usr/bin/env bash
# What was written against an earlier release still works: its Go API is compared
# with today's, and its scenarios and examples run on today's binary. Stored
# formats are held by fixtures in go test. Needs the repository's whole history.
set -euo pipefail

releases=(7d096ed a896a64) # 0.1.0, 0.2.0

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

# digest FILE stands for all that a script runs. all.lua runs the rest of its folder.
digest() {
  if [ "${1##*/}" = all.lua ]; then cat "${1%/*}"/*.lua; else cat "$1"; fi | sha256sum
}

# copy_report TREE writes a script that uses a copy of that release's report, as its manual invites.
copy_report() {
  cat >"$1/examples/own-report.lua" <<LUA
local report = dofile("$1/stdlib/report.lua")
local life = dmg.fit.dist{data = {410, 560, 690, 750, 880, 940, 1020}, family = "weibull"}
report.write(dmg.model{lifetime = life, costs = {preventive = 1, failure = 6}},
  {file = "life.html", today = {T = 800}, units = {age = {120, 640}}, replicates = 40})
report.write(require("dmg.paper").models.B:with{costs = {inspection = 0.02}}, {file = "shocks.html", cycles = 1000})
for _, file in ipairs{"life.html", "shocks.html"} do
  local page = io.open(file):read("*a")
  assert(not page:find("could not be worked out") and not page:find("<li></li>"), file .. " has a gap")
end
LUA
}

declare -A ran
status=0
for release in "${releases[@]}"; do
  tree=$work/$release
  mkdir "$tree"
  git archive "$release" | tar -x -C "$tree"
  compare_api "$tree"
  extract_examples "$tree"
  [ ! -f "$tree/stdlib/report.lua" ] || copy_report "$tree"
  scripts=("$tree"/examples/*.lua "$tree"/scripts/*.lua "$tree"/scripts/slurm/*.lua "$tree"/scripts/paper/all.lua)
  count=0
  for script in "${scripts[@]}"; do
    key=$(digest "$script")
    [ -z "${ran[$key]:-}" ] || continue
    ran[$key]=1 count=$((count + 1))
    run_script "$script" || status=1
  done
  echo "promises: compared the Go API with $release, and ran the $count of its ${#scripts[@]} scripts that had not yet run"
done
exit "$status"
