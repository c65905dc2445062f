# The NTCIP agent's configuration. After a change:
# ntcip-agent --config /etc/ntcip-agent/agent.yaml --check-config && systemctl restart ntcip-agent
version: 1

# signal, sign or weather
device: signal

# The module that drives the hardware. Without one the device is emulated.
#backend: /usr/lib/ntcip-agent/cabinet.mjs
#backendOptions: { socket: /run/cabinet/io }

# Every link answers SNMP, STMP and SFMP. Only this host can reach the first. For any other network address, set the
# community names below, or the agent will refuse to start.
listen:
  - udp://127.0.0.1:161
#  - udp://192.0.2.10:161
#  - udp://192.0.2.10:501
#  - serial:///dev/ttyS1?baud=9600&drop=5

# What managers write is kept here, and comes before the values in this file.
state: /var/lib/ntcip-agent

# A line for every set.
audit: /var/log/ntcip-agent/audit.jsonl

# The administrator's name has 8 to 16 characters and the others 6 to 16. They cross the network in the clear.
# Replace each YOURS; it is too short to be accepted.
#communities:
#  admin: YOURS
#  users:
#    - { name: YOURS, access: read-write }
#    - { name: YOURS, access: read-only }

# Switch off what the centre does not use.
#protocols: { snmpV1: true, snmpV2c: true, stmp: true, sfmp: true }

# STMP carries no credentials. Off loopback it is taken only from these addresses.
#stmp:
#  sources: [192.0.2.0/28]

# SNMPv3 is on once it has a user.
#snmpV3:
#  users:
#    - name: central
#      access: read-write
#      auth: { protocol: sha256, password: YOURS }
#      priv: { protocol: aes, password: YOURS }

#limits:
#  ratePerSecond: 200

# Starting values of configuration objects.
#objects:
#  sysName: Main St at 5th Ave
#  controllerStandardTimeZone: -21600
