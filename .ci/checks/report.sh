#!/usr/bin/env bash
# Opens a report in Chromium, and prints it. To look at the results, name a folder for them in DMGSH_REPORT.
set -euo pipefail

. .ci/install.sh
need chromium chromium fonts-liberation
need pdftotext poppler-utils

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -o "$work/dmgsh" ./cmd/dmgsh
cp .ci/checks/report.lua "$work"
cookbook=$PWD/docs/cookbook.md
keep=${DMGSH_REPORT:+$(realpath "$DMGSH_REPORT")}
cd "$work"

fail() { echo "report: $*" >&2; exit 1; }

./dmgsh --example dmg.report >my_report.lua
./dmgsh report.lua "$cookbook"
cmp plan.html copy.html || fail "a user's copy of the module writes another page"

flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync --user-data-dir="$work/profile")
[ "$(id -u)" != 0 ] || flags+=(--no-sandbox)
timeout 300 chromium "${flags[@]}" --dump-dom --screenshot=plan.png --window-size=900,2800 \
  --print-to-pdf=plan.pdf --no-pdf-header-footer "file://$work/plan.html" >dom.html 2>chromium.log ||
  fail "Chromium failed: $(tail -n 5 chromium.log)"
[ -z "$keep" ] || cp plan.html plan.png plan.pdf "$keep"

! grep -E '<(i|img|script|link)[ >]' dom.html || fail "a user's text became markup"
[ "$(grep -c '<svg' dom.html)" -ge 4 ] || fail "a figure is missing"
[ -s plan.png ] || fail "there is no screenshot"

pdfinfo plan.pdf >info
grep -q '^Page size:.*(A4)' info || fail "the paper is not A4"
[ "$(awk '/^Pages:/ {print $2}' info)" -le 4 ] || fail "it takes over four pages"
pdftotext -l 1 plan.pdf first-page
pdftotext plan.pdf all-pages
for text in 'Pumps </title><img src=x> & <i>fans</i>' 'Replace each unit' 'How sure is that?' '<i>P-101</i>'; do
  grep -qF "$text" first-page || fail "the first page lacks: $text"
done
for text in '</text></svg><i>today</i>' 'Cost curve' 'If a failure costs' 'Kaplan-Meier' 'seed 0'; do
  grep -qF "$text" all-pages || fail "the printed report lacks: $text"
done

# A4 is 595 points wide, and its right margin 51.
pdftotext -bbox plan.pdf boxes
! awk -F'"' '/<word/ && $6 > 546' boxes | grep . || fail "text runs into the margin"
echo "the report opens and prints"
