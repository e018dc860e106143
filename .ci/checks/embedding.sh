#!/usr/bin/env bash
# Follows docs/embedding.md in a module outside the checkout, and runs the Go examples there too.
set -euo pipefail

checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
ln -s "$checkout" "$work/dmgsh"
mkdir "$work/plant"
cd "$work/plant"

block() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/p" "$checkout/docs/embedding.md" | sed '1d;$d'; }
block go >main.go
printed=$(bash -e <(block sh))
echo "$printed"
grep -qF "It prints \`$printed\`" "$checkout/docs/embedding.md"

mkdir examples
cp "$checkout/luabind/example_test.go" examples
go test ./examples
