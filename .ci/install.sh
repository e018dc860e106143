# Sourced by the CI scripts. "need COMMAND PACKAGE..." installs the Debian
# packages unless the command is there already.
need() {
  command -v "$1" >/dev/null && return
  shift
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}
