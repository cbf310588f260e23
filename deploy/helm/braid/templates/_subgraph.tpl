{{/* Completes the workload of a subgraph. */}}
{{- define "braid.subgraph" -}}
{{- $values := .root.Values -}}
{{- $subgraph := .workload -}}
{{- $at := $subgraph.at -}}
{{- $variables := $subgraph.variables -}}

{{- if regexMatch "^(registry|gateway|gateway-.*)$" $subgraph.component -}}
  {{- fail (printf "%s has a name that the chart uses for its own objects. Choose another." $at) -}}
{{- end -}}
{{- $_ := mergeOverwrite $variables (dict "HOST" "0.0.0.0" "PORT" $subgraph.port) -}}
{{- include "braid.setChecks" (list $subgraph ($subgraph.probes | default dict) "HTTP") -}}
{{- with $subgraph.metricsPath }}{{ $_ := set $subgraph "metrics" (dict "port" "http" "path" .) }}{{ end -}}

{{- if $subgraph.database -}}
  {{- $_ := set $variables "DATABASE_URL" $subgraph.database -}}
  {{- with $subgraph.directDatabase }}{{ $_ := set $variables "DIRECT_DATABASE_URL" . }}{{ end -}}
  {{- include "braid.add" (list $subgraph "stores" "postgres") -}}
{{- else if $subgraph.kit -}}
  {{- fail (printf "%s.database is not set. Refer to its PostgreSQL URL with { secret: NAME, key: KEY }, or set kit: false if it is not built on @braid/kit." $at) -}}
{{- end -}}

{{- if $subgraph.kit -}}
  {{- if not $values.nats.url -}}
    {{- fail (printf "nats.url is not set. Without it, the events of %s would reach neither its other replicas nor other subgraphs." $at) -}}
  {{- end -}}
  {{- $_ := mergeOverwrite $variables (deepCopy ($values.nats.env | default dict)) (dict "NATS_URL" $values.nats.url) -}}
  {{- include "braid.add" (list $subgraph "stores" "nats") -}}
  {{- if not $values.tokenIssuer -}}
    {{- if not (hasKey ($subgraph.env | default dict) "JWKS_URL") -}}
      {{- fail (printf "%s cannot verify tokens. Set tokenIssuer to the subgraph that signs them, or set %s.env.JWKS_URL." $at $at) -}}
    {{- end -}}
  {{- else if ne $values.tokenIssuer $subgraph.component -}}
    {{- $_ := set $variables "JWKS_URL" (include "braid.jwksUrl" .) -}}
  {{- end -}}
{{- end -}}

{{- range $name := $subgraph.peers -}}
  {{- $peer := get $.subgraphs $name -}}
  {{- if not $peer -}}
    {{- fail (printf "%s.peers has %q, which is not under subgraphs. For a subgraph elsewhere, set its URL in %s.env." $at $name $at) -}}
  {{- end -}}
  {{- $origin := include "braid.call" (list $.root $subgraph $name $peer.port) -}}
  {{- $_ := set $variables (printf "%s_URL" (upper $name | replace "-" "_")) (print $origin $peer.path) -}}
{{- end -}}

{{- if $subgraph.announce -}}
  {{- if not $values.registry.enabled -}}
    {{- fail (printf "%s.announce needs registry.enabled." $at) -}}
  {{- else if not $subgraph.token -}}
    {{- fail (printf "%s.token is not set. It needs one to announce its schema: { secret: NAME, key: KEY }. To publish the schema yourself, set announce: false." $at) -}}
  {{- end -}}
  {{- $url := print (include "braid.origin" (list .root $subgraph.component $subgraph.port)) $subgraph.path -}}
  {{- $_ := mergeOverwrite $variables (dict "BRAID_ANNOUNCE" "on" "BRAID_ROUTING_URL" $url "BRAID_REGISTRY_URL" (include "braid.registryUrl" .) "BRAID_REGISTRY_TOKEN" $subgraph.token) -}}
{{- end -}}
{{- end }}
