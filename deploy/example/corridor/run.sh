#!/usr/bin/env bash
# Runs a corridor twice, with its signals free and then coordinated over NTCIP, and counts the stops.
# Usage: run.sh [SECONDS]. It needs sumo, curl, ntcip and ntcip-agent on the PATH.
set -euo pipefail
seconds=${1:-1800}
work=$(mktemp -d)
agent=
trap '[ -z "$agent" ] || kill "$agent" 2>/dev/null; rm -rf "$work"' EXIT
cp "$(dirname "$0")"/corridor.*.xml "$work"
sed "s/1800/$seconds/" "$(dirname "$0")/corridor.sumocfg" >"$work/corridor.sumocfg"
cd "$work"
netconvert -n corridor.nod.xml -e corridor.edg.xml -o corridor.net.xml --no-turnarounds -X never >/dev/null

report() {
  awk -v name="$1" '
    function value(key) { match($0, " " key "=\"[0-9.]+"); return substr($0, RSTART + length(key) + 3, RLENGTH - length(key) - 3) }
    /<tripinfo / { street = /id="(east|west)bound/ ? "main" : "side"; n[street]++; stops[street] += value("waitingCount"); lost[street] += value("timeLoss") }
    END {
      printf "%s: %.2f stops a trip; main street %.2f stops and %.0f s lost; side streets %.2f stops and %.0f s lost\n", name,
        (stops["main"] + stops["side"]) / (n["main"] + n["side"]),
        stops["main"] / n["main"], lost["main"] / n["main"], stops["side"] / n["side"], lost["side"] / n["side"]
    }' trips.xml
}

ntcip-agent --device signal --sumo corridor.sumocfg --listen 127.0.0.1:0 --speed max >/dev/null
report free

# The manual clock holds the traffic until the signals are programmed.
: >ports
ntcip-agent --device signal --sumo corridor.sumocfg --listen 127.0.0.1:0 --control 127.0.0.1:0 --clock manual >ports &
agent=$!
until grep -q '^control port' ports; do kill -0 "$agent"; sleep 0.1; done

# A platoon takes about 32 s from one signal to the next. With a cycle of twice that, alternate offsets suit both ways.
for plan in A=0 B=32 C=0 D=32; do
  ntcip set "$(sed -n "s/^signal ${plan%=*} at //p" ports)" \
    patternCycleTime.1=64 "patternOffsetTime.1=${plan#*=}" \
    splitTime.1.2=44 splitTime.1.6=44 splitTime.1.4=20 splitTime.1.8=20 \
    unitBackupTime=0 systemPatternControl=1 >/dev/null
done

curl -fsS --noproxy '*' "$(sed -n 's/^control port at //p' ports)/clock/advance" \
  -H 'Content-Type: application/json' -d "{\"ms\":${seconds}000}" >/dev/null
wait "$agent"
agent=
report coordinated
