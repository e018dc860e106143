#!/usr/bin/env bash
# Follows the README as a new user does: from a clone to the installed command in an empty folder.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone --quiet "file://$PWD" "$work/clone"
cd "$work/clone"

# The README shows what its first command prints.
sed -n '/^\$ go run/,/^```/p' README.md | sed '1d;$d' >"$work/shown"
go run ./cmd/dmgsh scripts/mailbox.lua | diff "$work/shown" -

GOBIN=$work/bin go install ./cmd/dmgsh
mkdir "$work/empty"
cd "$work/empty"
rm -rf "$work/clone"
PATH=$work/bin:$PATH

# Those in subfolders have checks of their own.
for name in $(dmgsh --examples | awk '$1 !~ "/" {print $1}') paper/table2; do
  dmgsh --example "$name" | dmgsh - >/dev/null
  echo "ran $name"
done
