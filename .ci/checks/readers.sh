#!/bin/bash
# Fuzzes the readers of tables, sheets and checkpoints. The limit is a count, as
# go test can report the end of a time limit as a failure on a busy machine.
set -euo pipefail

fuzz() { go test "./luabind/internal/$1" -run '^$' -fuzz "^$2\$" -fuzztime 20000x -fuzzminimizetime 1x; }
fuzz table FuzzRead
fuzz table FuzzSheet
fuzz sweep FuzzCheckpoint
