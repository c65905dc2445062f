#!/bin/sh
# Finishes an install from the tarball: the agent's user and what that user owns. It needs only BusyBox, starts
# nothing, and may be run again.
set -e
umask 022

if ! id ntcip >/dev/null 2>&1; then
  if command -v systemd-sysusers >/dev/null; then
    systemd-sysusers ntcip-agent.conf
  elif busybox --list 2>/dev/null | grep -qx adduser; then
    grep -q '^ntcip:' /etc/group || busybox addgroup -S ntcip
    busybox adduser -S -D -H -h /var/lib/ntcip-agent -G ntcip ntcip
    if grep -q '^dialout:' /etc/group; then busybox addgroup ntcip dialout; fi
  else
    echo "Make a system user and group named ntcip, add it to the group of the serial ports, and run $0 again." >&2
    exit 1
  fi
fi

mkdir -p /var/lib/ntcip-agent /var/log/ntcip-agent
chown ntcip:ntcip /var/lib/ntcip-agent /var/log/ntcip-agent
chmod 0700 /var/lib/ntcip-agent /var/log/ntcip-agent
# It holds community names and pass phrases.
chown 0:ntcip /etc/ntcip-agent/agent.yaml
chmod 0640 /etc/ntcip-agent/agent.yaml
