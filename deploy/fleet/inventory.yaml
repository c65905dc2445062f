version: 1

# For every device that does not say otherwise.
defaults:
  timeout: 2s

groups:
  rings:
    every: 2s
    objects: [ringStatus.1, ringStatus.2]
  # A built-in group, at another interval.
  weather:
    every: 1m

# Or the name of a spreadsheet: `devices: inventory.csv`.
devices:
  - name: Main St & 1st Ave
    address: 192.0.2.11
    device: signal
    latitude: 45.5231
    longitude: -122.6765
    poll: [signal, rings]
  - name: César Chávez Blvd & Oak
    address: pmpp+tcp://192.0.2.20:4001?baud=9600&drop=1
    device: signal
    every: 2s
    traps: 10s
  - name: Route 9 NB mile 12
    address: 192.0.2.31
    device: sign
    community: env:SIGN_COMMUNITY
    quirks: ledstar
  - name: Summit Pass
    address: 192.0.2.41
    device: weather
