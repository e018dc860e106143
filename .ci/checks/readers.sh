#!/bin/bash
# Fuzzes the readers of tables, sheets and checkpoints.
set -euo pipefail

fuzz() { go test "./luabind/internal/$1" -run '^$' -fuzz "^$2\$" -fuzztime 10s -fuzzminimizetime 1x; }
fuzz table FuzzRead
fuzz table FuzzSheet
fuzz sweep FuzzCheckpoint
