# The .deb. build.sh runs nfpm in the folder of a Linux archive.
name: dmgsh
version: ${DMGSH_VERSION}
arch: ${DMGSH_ARCH}
maintainer: ${DMGSH_MAINTAINER}
section: science
priority: optional
description: |-
  replacement policies under shock damage and wear
  A unit takes random shocks, damage adds up and strength wears down.
  dmgsh finds when to replace it, from a Lua script or an interactive shell.
contents:
  - {src: dmgsh, dst: /usr/bin/dmgsh}
  - {src: dmgsh.1.gz, dst: /usr/share/man/man1/dmgsh.1.gz}
  - {src: completions/dmgsh.bash, dst: /usr/share/bash-completion/completions/dmgsh}
  - {src: completions/_dmgsh, dst: /usr/share/zsh/vendor-completions/_dmgsh}
  - {src: completions/dmgsh.fish, dst: /usr/share/fish/vendor_completions.d/dmgsh.fish}
  # Systems that drop documentation keep the file of this name.
  - {src: NOTICES.txt, dst: /usr/share/doc/dmgsh/copyright}
  - {src: README.md, dst: /usr/share/doc/dmgsh/README.md}
  - {src: docs, dst: /usr/share/doc/dmgsh/docs, type: tree}
