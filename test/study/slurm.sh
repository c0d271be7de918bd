#!/bin/bash
# Runs the job array of docs/studies.md on a temporary one-node Slurm cluster.
# Needs root, a built library, and: apt-get install slurm-wlm munge iproute2
set -euo pipefail

# With only loopback in its network namespace, no daemon can be reached from outside.
if [ "${1:-}" != --isolated ]; then exec unshare --net bash "$0" --isolated; fi
ip link set lo up
# Slurm resolves with AI_ADDRCONFIG, for which glibc does not count 127.0.0.1 as an IPv4 address.
ip address add 127.0.0.2/8 dev lo

root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
daemons=()
stop() {
  local status=$?
  if [ "$status" != 0 ]; then tail -n 15 "$work"/*.log >&2 || true; fi
  timeout 10 scancel --name=study 2>/dev/null || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$work"
}
export SLURM_CONF=$work/slurm.conf
trap stop EXIT
cd "$work"
chmod 755 .
mkdir bin state spool

node=$(hostname -s)
cat >slurm.conf <<CONF
ClusterName=imop
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

await() {
  for _ in $(seq 60); do
    if "$@"; then return; fi
    sleep 0.5
  done
  echo "Gave up waiting for: $*" >&2
  return 1
}
idle() { [ "$(timeout 5 sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }

mungekey --create --keyfile=munge.key
munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
  --pid-file="$work/munged.pid" --seed-file="$work/munge.seed" >munged.log 2>&1 &
daemons+=($!)
await test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D -N "$node" >slurmd.log 2>&1 &
daemons+=($!)
await idle

printf '#!/bin/sh\nexec "%s" "%s" "$@"\n' "$(command -v node)" "$root/dist/src/cli/main.js" >bin/imop
chmod +x bin/imop
export PATH=$work/bin:$PATH
cp "$root/notebooks/data/study.json" .
sed -n '/^#!\/bin\/sh/,/^```/p' "$root/docs/studies.md" | sed '$d' >study.sbatch

table() {
  imop study study.json --json "$@" | node -p 'JSON.stringify(
    JSON.parse(fs.readFileSync(0, "utf8")).cells,
    (key, value) => (key === "seconds" ? undefined : value))'
}

table >single.json
timeout 300 sbatch --wait study.sbatch
table --merge shards | cmp - single.json
echo "The merged table equals the single-machine one."

rm shards/shard-3-of-4.json
if imop study study.json --merge shards 2>refusal.log; then exit 1; fi
grep "Shard 3 of 4 is missing" refusal.log
timeout 300 sbatch --wait --array=3 study.sbatch
table --merge shards | cmp - single.json
echo "So it does with shard 3 submitted again, on $(sinfo --version)."
