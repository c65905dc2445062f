# Alert rules for the fleet's alarms; docs/alarms.md lists them. The fleet has steadied each alarm already, so `for` only
# says how long a thing may wait. An acknowledgement silences an alert. Route them by severity in Alertmanager.
groups:
  - name: ntcip
    rules:
      - record: ntcip:alarm:unacknowledged
        expr: ntcip_alarm unless ntcip_alarm_acknowledged

      - alert: NtcipSignalInFlash
        expr: ntcip:alarm:unacknowledged{alarm="flash"}
        # A controller that restarts flashes for some seconds.
        for: 30s
        labels: { severity: critical }
        annotations: { summary: '{{ $labels.device }} is in flash' }

      - alert: NtcipLongPreempt
        expr: ntcip:alarm:unacknowledged{alarm="long-preempt"}
        labels: { severity: critical }
        annotations: { summary: '{{ $labels.device }} has a preempt that lasts too long' }

      - alert: NtcipDeviceOffline
        expr: ntcip:alarm:unacknowledged{alarm="offline"}
        for: 5m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.device }} does not answer' }

      # Failed detectors, a sign's errors, clock and configuration drift, and alarms of your own.
      - alert: NtcipDeviceFault
        expr: ntcip:alarm:unacknowledged{device!="", alarm!~"flash|preempt|long-preempt|offline"}
        for: 5m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.device }} has the alarm {{ $labels.alarm }}' }

      - alert: NtcipFleetFault
        expr: ntcip:alarm:unacknowledged{device=""}
        for: 1m
        labels: { severity: warning }
        annotations: { summary: 'The fleet at {{ $labels.instance }} has the alarm {{ $labels.alarm }}' }

      - alert: NtcipOutage
        expr: ntcip_devices{state="offline"} >= 5 and ignoring (state) ntcip_devices{state="offline"} > ignoring (state) sum without (state) (ntcip_devices) / 5
        for: 2m
        labels: { severity: critical }
        annotations: { summary: '{{ $value }} devices of the fleet at {{ $labels.instance }} do not answer' }

      - alert: NtcipFleetOverloaded
        expr: rate(ntcip_polls_shed_total[5m]) > rate(ntcip_polls_total[5m]) / 10
        for: 10m
        labels: { severity: warning }
        annotations: { summary: 'The fleet at {{ $labels.instance }} is shedding polls' }

      - alert: NtcipFleetDown
        expr: up{job="ntcip"} == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: 'The fleet at {{ $labels.instance }} is down, so its devices are not watched' }
