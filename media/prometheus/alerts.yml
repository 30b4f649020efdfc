# Alert rules for a Prometheus that scrapes `medallion serve` as the job "medallion".
groups:
  - name: medallion
    rules:
      - alert: MedallionDown
        expr: up{job="medallion"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} does not answer, or refuses the token.'

      - alert: MedallionServerErrors
        expr: |
          sum by (instance, model) (rate(medallion_requests_total{status=~"5.."}[5m]))
            / sum by (instance, model) (rate(medallion_requests_total[5m])) > 0.01
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'Over 1% of the requests to {{ $labels.model }} fail in the server.'

      - alert: MedallionBadRequests
        expr: |
          sum by (instance, model) (rate(medallion_requests_total{status=~"4..", model!=""}[5m]))
            / sum by (instance, model) (rate(medallion_requests_total[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'Over 5% of the requests to {{ $labels.model }} are refused.'

      - alert: MedallionSlow
        expr: |
          histogram_quantile(0.95,
            sum by (instance, model, le) (rate(medallion_request_duration_seconds_bucket[5m]))) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'Over 5% of the requests to {{ $labels.model }} take more than 250 ms.'

      - alert: MedallionMemoryHigh
        expr: process_resident_memory_bytes{job="medallion"} > 2e9
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} holds over 2 GB of memory.'

      - alert: MedallionChallengerFailing
        expr: increase(medallion_challenger_fallbacks_total[5m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'The challenger of {{ $labels.model }} cannot answer, so the champion does.'

      - alert: MedallionPredictionsNotLogged
        expr: |
          increase(medallion_prediction_log_failures_total[2m]) > 0
            or increase(medallion_prediction_log_dropped_rows_total[2m]) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} cannot log its predictions. Its output says why.'

      - alert: MedallionDriftYellow
        expr: medallion_drift_status == 1
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.model }} is drifting. Investigate, and prepare to retrain.'

      - alert: MedallionDriftRed
        expr: medallion_drift_status == 2
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.model }} has drifted. Retrain it.'
