{{- $monitoring := .Values.monitoring }}
{{- $jobs := list }}
{{- range include "braid.workloads" . | fromJsonArray }}
{{- if and $monitoring.podMonitors .metrics }}
{{- /* This is the value that the Prometheus Operator gives to the label "job". */}}
{{- $jobs = append $jobs (printf "%s/%s" $.Release.Namespace (include "braid.name" (list $ .component))) }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  {{- include "braid.metadata" (list $ .component) | nindent 2 }}
    {{- with $monitoring.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "braid.selector" (list $ .component) | nindent 6 }}
  podMetricsEndpoints:
    - { port: {{ .metrics.port }}, path: {{ quote .metrics.path }} }
{{- end }}
{{- end }}

{{- if $monitoring.alerts }}
{{- $rules := .Files.Get "monitoring/alerts.yaml" }}
{{- /* The rules are narrowed to this release's jobs, so that two releases do not each alert for both. */}}
{{- with $jobs }}{{ $rules = replace "job=~\".+\"" (printf "job=~%q" (join "|" .)) $rules }}{{ end }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "braid.metadata" (list . "alerts") | nindent 2 }}
    {{- with $monitoring.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  {{- fromYaml $rules | toYaml | nindent 2 }}
{{- end }}

{{- if $monitoring.dashboard }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "braid.metadata" (list . "dashboard") | nindent 2 }}
    {{- with $monitoring.dashboardLabels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
data:
  braid.json: |
    {{- .Files.Get "monitoring/dashboard.json" | nindent 4 }}
{{- end }}
