#!/usr/bin/env bash
# Builds the release into out/release: an archive for each target, a .deb for
# each Linux one, and their checksums. One commit gives the same bytes each time.
# Needs Go, git, GNU tar and zip.
#
#   packaging/build.sh [OS/ARCH...]
set -euo pipefail
umask 022
cd "$(dirname "$0")/.."

targets=("$@")
(($#)) || targets=(linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64)
out=${DMGSH_RELEASE:-$PWD/out/release}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

export CGO_ENABLED=0 TZ=UTC LC_ALL=C
export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct)}
export DMGSH_MAINTAINER=${DMGSH_MAINTAINER:-The dmgsh maintainers}

# What every target ships. The program itself writes its man page and completions.
go build -o "$work/dmgsh" ./cmd/dmgsh
version=$("$work/dmgsh" --version | cut -d' ' -f2)
mkdir -p "$work"/{common/completions,made}
cp -r README.md docs "$work/common"
"$work/dmgsh" --man >"$work/common/dmgsh.1"
"$work/dmgsh" --completion bash >"$work/common/completions/dmgsh.bash"
"$work/dmgsh" --completion zsh >"$work/common/completions/_dmgsh"
"$work/dmgsh" --completion fish >"$work/common/completions/dmgsh.fish"

# make_deb FOLDER ARCH
make_deb() {
  local config=$PWD/packaging/nfpm.yaml
  gzip -9n "$1/dmgsh.1"
  (cd "$1" && DMGSH_VERSION=$version DMGSH_ARCH=$2 go run github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0 \
    package --config "$config" --packager deb --target "$work/made" >/dev/null)
}

for target in "${targets[@]}"; do
  os=${target%/*} arch=${target#*/}
  name=dmgsh_${version}_${os}_$arch
  folder=$work/$name
  cp -r "$work/common" "$folder"
  GOOS=$os GOARCH=$arch go build -trimpath -ldflags='-s -w' -o "$folder/" ./cmd/dmgsh
  GOOS=$os GOARCH=$arch packaging/notices.sh >"$folder/NOTICES.txt"
  chmod -R u=rwX,go=rX "$folder"
  find "$folder" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +
  if [[ $os == windows ]]; then
    (cd "$work" && find "$name" | sort | zip -qX "made/$name.zip" -@)
  else
    tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner -c "$name" | gzip -n >"$work/made/$name.tar.gz"
  fi
  if [[ $os == linux ]]; then
    make_deb "$folder" "$arch"
  fi
done

(cd "$work/made" && sha256sum dmgsh_* >SHA256SUMS)
mkdir -p "$out"
rm -f "$out"/dmgsh_*.{tar.gz,zip,deb}
mv "$work"/made/* "$out"
ls "$out"
