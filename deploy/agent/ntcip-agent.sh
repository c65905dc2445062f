#!/bin/sh
# Runs the agent on the Node that was packaged with it, or else on the system's.
library="$(dirname "$(readlink -f "$0")")/../lib/ntcip-agent"
node="$library/node"
[ -x "$node" ] || node=node
exec "$node" "$library/ntcip-agent.cjs" "$@"
