{{/* The rules for every workload that values.schema.json cannot state, or could not explain. */}}
{{- define "braid.validate" -}}
{{- $workload := .workload -}}
{{- $at := $workload.at -}}

{{- if not $workload.image -}}
  {{- fail (printf "%s.image is not set. Build the image with Braid's Dockerfile, push it, and give its name and tag." $at) -}}
{{- end -}}

{{- /* After SIGTERM, Braid gives running requests 15 s, and then closes its connections to the stores. */ -}}
{{- $needed := add $workload.stopDelaySeconds 20 -}}
{{- if lt (int $workload.terminationGracePeriodSeconds) $needed -}}
  {{- fail (printf "%s would be killed while it drains. Its terminationGracePeriodSeconds is %d, and must be at least %d: stopDelaySeconds and 20 more." $at (int $workload.terminationGracePeriodSeconds) $needed) -}}
{{- end -}}

{{- if $workload.autoscaling.enabled -}}
  {{- if or (lt (int $workload.replicas) 1) (gt (int $workload.replicas) (int $workload.autoscaling.maxReplicas)) -}}
    {{- fail (printf "%s has autoscaling, so its replicas (%d) must be from 1 to its autoscaling.maxReplicas (%d)." $at (int $workload.replicas) (int $workload.autoscaling.maxReplicas)) -}}
  {{- else if not (dig "resources" "requests" "cpu" "" $workload) -}}
    {{- fail (printf "%s has autoscaling, which needs resources.requests.cpu." $at) -}}
  {{- end -}}
{{- end -}}

{{- range $name, $_ := $workload.env -}}
  {{- if hasKey $workload.variables $name -}}
    {{- fail (printf "%s has the variable %s in env, but the chart sets it from other values. Remove it." $at $name) -}}
  {{- end -}}
{{- end -}}
{{- range $name, $value := merge dict ($workload.env | default dict) $workload.variables -}}
  {{- if and (kindIs "string" $value) (or (regexMatch "^(BRAID|NATS)_.*(TOKEN|PASSWORD)$" $name) (regexMatch "^[a-z+]+://[^/]*:[^/]*@" $value)) -}}
    {{- fail (printf "%s would have a secret as plain text in %s. Put it in a Secret, and give { secret: NAME, key: KEY } in its place." $at $name) -}}
  {{- end -}}
{{- end -}}

{{- range $label, $_ := include "braid.labels" (list .root $workload.component) | fromYaml -}}
  {{- if hasKey ($workload.podLabels | default dict) $label -}}
    {{- fail (printf "%s has the label %s in podLabels, but the chart sets it. Remove it." $at $label) -}}
  {{- end -}}
{{- end -}}

{{- if .root.Values.networkPolicy.enabled -}}
  {{- if and $workload.ingress (not $workload.public) (not $workload.allowFrom) -}}
    {{- fail (printf "The network policy would block %s.ingress. Add your ingress controller's pods to %s.allowFrom." $at $at) -}}
  {{- end -}}
  {{- if and .root.Values.monitoring.podMonitors (not .root.Values.monitoring.allowFrom) -}}
    {{- fail "The network policies would block monitoring.podMonitors. Add your Prometheus's pods to monitoring.allowFrom." -}}
  {{- end -}}
{{- end -}}
{{- end }}
