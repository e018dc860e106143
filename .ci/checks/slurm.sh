#!/bin/bash
# Runs the shipped job array on a one-node Slurm of its own, on 127.0.0.1, and
# compares the merged table with that of an unbroken run.
set -euo pipefail

. .ci/install.sh
PATH=$PATH:/usr/sbin # where Debian puts the daemons
for program in slurmctld slurmd sbatch munged; do
  need "$program" slurmctld slurmd slurm-client munge
done

work=$(mktemp -d)
daemons=()
export SLURM_CONF=$work/slurm.conf PATH=$work/bin:$PATH

# within SECONDS COMMAND...: tries the command until it succeeds.
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    if ((SECONDS > deadline)); then
      echo "slurm: gave up waiting for: ${*:2}" >&2
      return 1
    fi
    sleep 0.2
  done
}
node_is_idle() { [[ $(timeout 30 sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
queue_is_empty() { local jobs; jobs=$(timeout 30 squeue --noheader) && [[ -z $jobs ]]; }
has_ended() { ! kill -0 "$1" 2>/dev/null; }

finish() {
  local status=$?
  set +e
  if ((status != 0)); then
    tail -n 20 "$work"/*.log "$work"/array/*.out >&2
    timeout 5 scancel --partition=test && within 10 queue_is_empty
  fi
  for pid in "${daemons[@]}"; do
    kill "$pid" 2>/dev/null
    within 10 has_ended "$pid" || kill -9 "$pid"
  done
  rm -rf "$work"
  exit "$status"
}
trap finish EXIT

mkdir "$work"/{bin,state,spool,array,unbroken}
go build -o "$work/bin/dmgsh" ./cmd/dmgsh
cp scripts/slurm/sweep.{lua,sbatch} "$work/array"

# The ports are not Slurm's usual ones, so that a real cluster is left alone.
port=$((20000 + RANDOM % 10000))
cat >"$SLURM_CONF" <<CONF
ClusterName=dmgsh
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
SlurmUser=root
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MessageTimeout=60
MailProg=/bin/true
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=node Default=YES State=UP
CONF

chmod 755 "$work" # munged wants its socket in an open folder
mungekey --create --keyfile="$work/munge.key"
munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
  --pid-file="$work/munged.pid" --seed-file="$work/munged.seed" >"$work/munged.log" 2>&1 &
daemons=($!)
within 120 test -S "$work/munge.socket"
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons=($! "${daemons[@]}")
slurmd -D -N node >"$work/slurmd.log" 2>&1 &
daemons=($! "${daemons[@]}")
within 180 node_is_idle

# submit OUTPUT [OPTION...]: runs the array and then the merge, as sweep.sbatch says.
submit() {
  local job
  job=$(timeout 120 sbatch --parsable "${@:2}" sweep.sbatch sweep.lua)
  timeout 120 sbatch --quiet --dependency="afterany:${job%%;*}" --output="$1" --wrap "dmgsh sweep.lua"
  within 300 queue_is_empty
}

cd "$work/array"
submit incomplete.out --array=1,2,4
grep -q "shard 3/4 is missing" incomplete.out
test ! -e optima.csv
submit merged.out

cd "$work/unbroken"
dmgsh ../array/sweep.lua >/dev/null
cmp optima.csv ../array/optima.csv
test ! -e ../array/optima.sweep # the merge computed nothing itself
echo "slurm: the merged sweep equals the unbroken one"
