#!/usr/bin/env bash
# Builds the release for every system (or for the targets given), installs the
# .deb, uses it from an empty folder, and removes it.
set -euo pipefail
. .ci/install.sh
need zip zip
need unzip unzip
need man man-db
need zsh zsh
need fish fish

fail() { echo "packages: $*" >&2; exit 1; }
if dpkg --status dmgsh &>/dev/null; then
  fail "dmgsh is installed here, and this check would remove it"
fi
work=$(mktemp -d)
trap 'dpkg --purge dmgsh &>/dev/null; rm -rf "$work"' EXIT
DMGSH_RELEASE=$work/release packaging/build.sh "$@"

cd "$work"
(cd release && sha256sum --check --quiet SHA256SUMS)
for archive in release/*.tar.gz release/*.zip; do
  case $archive in
  *.tar.gz) tar -xf "$archive" ;;
  *.zip) [[ ! -e $archive ]] || unzip -q "$archive" ;;
  esac
done
for folder in dmgsh_*; do
  program=$(find "$folder" -maxdepth 1 -name dmgsh -o -name dmgsh.exe)
  go version -m "$program" >built
  IFS=_ read -r _ _ os arch <<<"$folder"
  grep -q "GOOS=$os" built && grep -q "GOARCH=$arch" built || fail "$program is for another system"
  for notice in $(awk '$1 == "dep" {print $2}' built) "The Go runtime" "SIL OPEN FONT LICENSE" "Bigelow & Holmes"; do
    grep -qF "$notice" "$folder/NOTICES.txt" || fail "$folder lacks the notice of $notice"
  done
done

dpkg --path-include='/usr/share/*' --install release/dmgsh_*_"$(dpkg --print-architecture)".deb
dpkg --listfiles dmgsh | grep dmgsh >installed
mkdir empty
cd empty
PATH=/usr/bin:/usr/sbin:/bin:/sbin

# From a shock log to a recommendation and its picture.
dmgsh --example tutorial | dmgsh - | grep '^policy  *Z = '
[[ -s cost.png ]] || fail "the tutorial drew no picture"

man --warnings dmgsh 2>../warnings | grep -- '--seed N'
[[ ! -s ../warnings ]] || fail "the man page has faults: $(<../warnings)"

bash -c '. /usr/share/bash-completion/completions/dmgsh; _dmgsh dmgsh mai --example; echo "${COMPREPLY[@]}"' | grep -x mailbox
fish -c 'complete --do-complete "dmgsh --example mai"' | grep '^mailbox'
# zsh completes only at a terminal.
timeout 60 zsh -f <<'ZSH' || fail "zsh did not complete"
zmodload zsh/zpty
zpty shell zsh -fi
zpty -w shell 'autoload compinit; compinit -uD'
zpty -w shell $'dmgsh --work\t2 --example mai\t'
zpty -r shell screen '*dmg.model*'
ZSH

dpkg --remove dmgsh
while read -r file; do
  [[ ! -e $file ]] || fail "$file was left behind"
done <../installed
