# Scrapes the shards of compose.yaml, from a Prometheus on their network. For statefulset.yaml, the targets are
# ntcip-fleet-1.ntcip-fleet:8080 and so on.
rule_files: [alerts.yml]
scrape_configs:
  - job_name: ntcip
    scrape_interval: 15s
    # The readerToken that GET /api/session gives the operator. It cannot write.
    authorization: { credentials_file: ntcip-reader-token }
    static_configs:
      - targets: ['shard-1:8080', 'shard-2:8080', 'shard-3:8080']
