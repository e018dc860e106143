#!/usr/bin/env bash
# Prints the licences of all that is linked into dmgsh for $GOOS and $GOARCH.
# It fails on a library that has none.
set -euo pipefail
cd "$(dirname "$0")/.."

# section TITLE FILE...
section() {
  printf '\n%s\n%s\n' "================================================================================" "$1"
  for file in "${@:2}"; do
    printf '\n--- %s\n\n' "${file##*/}"
    cat "$file"
  done
}

echo "dmgsh contains the software and fonts below. Each has its own licence, which does not cover dmgsh itself."
root=$(go env GOROOT)
section "The Go runtime and standard library, $(go env GOVERSION)" "$root"/{LICENSE,PATENTS}

go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/dmgsh | sort -u |
  while read -r module version folder; do
    mapfile -t files < <(find "$folder" -maxdepth 2 -type f -regextype posix-extended \
      -iregex '.*/((licen[cs]e|copying|notice|patents|authors)[^/]*|third_party_licenses/.*)' \
      -not -path "$folder/testdata/*" -not -name '*.go' | sort)
    if ((${#files[@]} == 0)); then
      echo "notices: $module has no licence file" >&2
      exit 1
    fi
    title="$module $version"
    case $module in
    codeberg.org/go-fonts/liberation) title+=", with the Liberation Sans font" ;;
    golang.org/x/image) # its fonts keep their notice in a README
      title+=", with the Go fonts"
      files+=("$folder/font/gofont/ttfs/README") ;;
    github.com/golang/freetype) # it offers two licences, and this one asks for the credit
      title+=", under the FreeType License."$'\n'"This software is based in part on the work of the FreeType Team."
      files+=("$folder/licenses/ftl.txt") ;;
    github.com/ajstarks/svgo) title+=", unchanged, from https://$module" ;; # its licence asks for the link
    esac
    section "$title" "${files[@]}"
  done
