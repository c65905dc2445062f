rule_files: [../../deploy/fleet/alerts.yml]
evaluation_interval: 30s

tests:
  - name: a flash fires until it is acknowledged, and a brief one or a preempt never does
    interval: 30s
    input_series:
      - { series: 'ntcip_alarm{device="Main",alarm="flash"}', values: 1x20 }
      - { series: 'ntcip_alarm_acknowledged{device="Main",alarm="flash"}', values: _x6 1x14 }
      - { series: 'ntcip_alarm{device="Oak",alarm="flash"}', values: _ _ 1 stale }
      - { series: 'ntcip_alarm{device="Oak",alarm="preempt"}', values: 1x20 }
      - { series: 'ntcip_alarm{device="Mill",alarm="long-preempt"}', values: 1x20 }
    alert_rule_test:
      - eval_time: 1m
        alertname: NtcipSignalInFlash
        exp_alerts:
          - exp_labels: { severity: critical, device: Main, alarm: flash }
            exp_annotations: { summary: Main is in flash }
      - { eval_time: 4m, alertname: NtcipSignalInFlash, exp_alerts: [] }
      - { eval_time: 9m, alertname: NtcipDeviceFault, exp_alerts: [] }
      - eval_time: 1m
        alertname: NtcipLongPreempt
        exp_alerts:
          - exp_labels: { severity: critical, device: Mill, alarm: long-preempt }
            exp_annotations: { summary: Mill has a preempt that lasts too long }

  - name: each lesser alarm fires one alert, after its wait
    interval: 1m
    input_series:
      - { series: 'ntcip_alarm{device="Main",alarm="offline"}', values: 1x10 }
      - { series: 'ntcip_alarm{device="Oak",alarm="config-drift"}', values: 1x10 }
      - { series: 'ntcip_alarm{instance="a",alarm="history"}', values: 1x10 }
    alert_rule_test:
      - { eval_time: 4m, alertname: NtcipDeviceOffline, exp_alerts: [] }
      - eval_time: 6m
        alertname: NtcipDeviceOffline
        exp_alerts:
          - exp_labels: { severity: warning, device: Main, alarm: offline }
            exp_annotations: { summary: Main does not answer }
      - eval_time: 6m
        alertname: NtcipDeviceFault
        exp_alerts:
          - exp_labels: { severity: warning, device: Oak, alarm: config-drift }
            exp_annotations: { summary: Oak has the alarm config-drift }
      - eval_time: 6m
        alertname: NtcipFleetFault
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, alarm: history }
            exp_annotations: { summary: The fleet at a has the alarm history }

  - name: only the shard that is in trouble fires
    interval: 1m
    input_series:
      - { series: 'ntcip_devices{instance="a",state="offline"}', values: 30x20 }
      - { series: 'ntcip_devices{instance="a",state="online"}', values: 70x20 }
      - { series: 'ntcip_devices{instance="b",state="offline"}', values: 10x20 }
      - { series: 'ntcip_devices{instance="b",state="online"}', values: 90x20 }
      - { series: 'ntcip_polls_total{instance="a"}', values: 0+600x20 }
      - { series: 'ntcip_polls_shed_total{instance="a"}', values: 0+120x20 }
      - { series: 'ntcip_polls_total{instance="b"}', values: 0+600x20 }
      - { series: 'ntcip_polls_shed_total{instance="b"}', values: 0+6x20 }
      - { series: 'up{job="ntcip",instance="a"}', values: 1x20 }
      - { series: 'up{job="ntcip",instance="c"}', values: 0x20 }
    alert_rule_test:
      - eval_time: 3m
        alertname: NtcipOutage
        exp_alerts:
          - exp_labels: { severity: critical, instance: a, state: offline }
            exp_annotations: { summary: 30 devices of the fleet at a do not answer }
      - eval_time: 15m
        alertname: NtcipFleetOverloaded
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations: { summary: The fleet at a is shedding polls }
      - eval_time: 3m
        alertname: NtcipFleetDown
        exp_alerts:
          - exp_labels: { severity: critical, job: ntcip, instance: c }
            exp_annotations: { summary: 'The fleet at c is down, so its devices are not watched' }
