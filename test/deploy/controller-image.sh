#!/usr/bin/env bash
# Installs the Debian package into a fresh root, runs it there as its own user, polls it from outside, and purges it.
# With a 32-bit ARM Node, it also runs the single file under qemu-arm. Run it as root, after `npm run build`.
#   test/deploy/controller-image.sh ROOT [ARM_NODE]
# ROOT is made by debootstrap unless it exists. Needs debootstrap; for ARM, qemu-user, libstdc++6-armhf-cross,
# libatomic1-armhf-cross and socat.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$(realpath -m "$1") arm_node=${2:-} work=$(mktemp -d) started=()
trap 'kill "${started[@]}" 2>/dev/null || true; rm -rf "$work"' EXIT
ntcip() { node dist/manager/cli/launcher.cjs "$@"; }

# Starts an agent, and sets $address once it listens.
serve() {
  : >"$work/log"
  "$@" >"$work/log" &
  started+=($!)
  until address=$(grep -o 'udp://[0-9.:]*' "$work/log"); do kill -0 $! && sleep 0.2 || exit 1; done
}

exercise() {
  ntcip set "$address" sysName="$1" --timeout 20s
  ntcip poll "$address" phaseStatusGroupGreens.1 sysName --count 2 --timeout 20s --protocol stmp | grep "$1"
}

stop() { kill "${started[-1]}" && wait "${started[-1]}"; }

[ -d "$root" ] || debootstrap --variant=minbase --include=systemd,adduser,libstdc++6,libatomic1 bookworm "$root"
npm run --silent bundle -- --node "$(realpath "$(command -v node)")" --out "$work"
cp "$work"/*.deb "$root/tmp/agent.deb"
chroot "$root" dpkg -i /tmp/agent.deb
chroot "$root" systemd-analyze verify /usr/lib/systemd/system/ntcip-agent.service
chroot "$root" systemd-analyze security --offline=true ntcip-agent.service | tail -1
serve chroot --userspec=ntcip:ntcip "$root" ntcip-agent --config /etc/ntcip-agent/agent.yaml --listen udp://127.0.0.1:0
exercise debian
stop
test -s "$root/var/lib/ntcip-agent/state" && test -s "$root/var/log/ntcip-agent/audit.jsonl" || exit 1
chroot "$root" dpkg --purge ntcip-agent
test ! -e "$root/var/lib/ntcip-agent"

[ -n "$arm_node" ] || exit 0
socat pty,raw,echo=0,link="$work/near" pty,raw,echo=0,link="$work/far" &
started+=($!)
serve qemu-arm -L /usr/arm-linux-gnueabihf "$arm_node" "$work/ntcip-agent.cjs" --device signal --state "$work/state" \
  --listen udp://127.0.0.1:0 --listen "serial://$work/far?drop=5"
exercise arm
ntcip get "serial://$work/near?drop=5" sysName --timeout 20s | grep arm
stop
