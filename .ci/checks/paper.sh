#!/bin/bash
# Redoes every table and figure of the paper at full size, and checks the numbers.
set -euo pipefail
DMGSH_PAPER=full go test ./luabind -count=1 -run '^TestPaper$'
