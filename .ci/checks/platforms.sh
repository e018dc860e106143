#!/usr/bin/env bash
# The product builds for other systems, without cgo.
set -euo pipefail
for target in windows/amd64 darwin/arm64 linux/arm64; do
  CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/} go build ./...
  echo "builds for $target"
done
