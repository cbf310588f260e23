{{- $policy := .Values.networkPolicy }}
{{- if $policy.enabled }}
{{- $workloads := include "braid.workloads" . | fromJsonArray }}
{{- $tunnels := list }}
{{- range $policy.tunnelPorts }}{{ $tunnels = append $tunnels (dict "port" .) }}{{ end }}
{{- range $workload := $workloads }}

{{- $ingress := list }}
{{- range $name, $port := .ports }}
  {{- $peers := eq $name "http" | ternary $workload.allowFrom $workload.allowAdminFrom | default list }}
  {{- if eq $name (($workload.metrics).port | default "") }}{{ $peers = concat $peers $.Values.monitoring.allowFrom }}{{ end }}
  {{- range $workloads }}
    {{- if has (dict "component" $workload.component "port" $port) .calls }}
      {{- $peers = append $peers (include "braid.peer" (list $ .component) | fromYaml) }}
    {{- end }}
  {{- end }}
  {{- $rule := dict "ports" (prepend $tunnels (dict "port" $port)) }}
  {{- /* A rule with no peers allows every address, so a port that nobody needs must have no rule. */}}
  {{- if and (eq $name "http") $workload.public }}
    {{- $ingress = append $ingress $rule }}
  {{- else if $peers }}
    {{- $ingress = append $ingress (set $rule "from" $peers) }}
  {{- end }}
{{- end }}

{{- /* A workload's own list would otherwise replace the default one, and cut its sidecar off from a mesh's control plane. */}}
{{- $egress := concat $policy.dns ($.Values.defaults.allowTo | default list) (.allowTo | default list) | uniq }}
{{- range .stores }}{{ $egress = concat $egress (get $policy .) }}{{ end }}
{{- range uniq .calls }}
  {{- $peer := include "braid.peer" (list $ .component) | fromYaml }}
  {{- $egress = append $egress (dict "to" (list $peer) "ports" (prepend $tunnels (dict "port" .port))) }}
{{- end }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "braid.metadata" (list $ .component) | nindent 2 }}
spec:
  {{- include "braid.peer" (list $ .component) | nindent 2 }}
  policyTypes: [Ingress{{ if $policy.restrictEgress }}, Egress{{ end }}]
  ingress:
    {{- toYaml $ingress | nindent 4 }}
  {{- if $policy.restrictEgress }}
  egress:
    {{- toYaml $egress | nindent 4 }}
  {{- end }}
{{- end }}
{{- end }}

{{- define "braid.peer" -}}
podSelector:
  matchLabels:
    {{- include "braid.selector" . | nindent 4 }}
{{- end }}
