{{/*
Every workload of the release, as a JSON list. The other templates read only this, so that a pod's variables, its Service
and the network policies cannot disagree. A workload is its values over the defaults, with these keys added:

  component   its name within the release
  at          where its values are, for messages
  ports       its ports by name
  variables   all its variables by name
  ownVolumes  the volumes that the chart gives it, each with a mountPath
  checks      the action of its "live" and "ready" probes
  metrics     the port and path of its metrics, if it has any
  calls       the component and port of each workload that it connects to
  stores      which of postgres, nats and redis it connects to
*/}}
{{- define "braid.workloads" -}}
{{- $values := .Values -}}
{{- $gateway := mergeOverwrite (deepCopy $values.defaults) (deepCopy $values.gateway) -}}
{{- $gateways := list (mergeOverwrite (deepCopy $gateway) (dict "component" "gateway" "at" "gateway")) -}}
{{- range $name, $own := $values.extraGateways -}}
  {{- if regexMatch "(^|-)admin$" $name -}}
    {{- fail (printf "extraGateways.%s has a name that the chart uses for the Service of an admin port. Choose another." $name) -}}
  {{- end -}}
  {{- $inherited := omit (deepCopy $gateway) "token" "contract" "service" "ingress" -}}
  {{- if $own.supergraph }}{{ $_ := unset $inherited "supergraph" }}{{ end -}}
  {{- $names := dict "component" (printf "gateway-%s" $name) "at" (printf "extraGateways.%s" $name) -}}
  {{- $gateways = append $gateways (mergeOverwrite $inherited (deepCopy $own) $names) -}}
{{- end -}}

{{- $subgraphs := dict -}}
{{- range $name, $own := $values.subgraphs -}}
  {{- $kit := dig "kit" true $own -}}
  {{- $implied := dict "port" 4000 "path" "/graphql" "kit" $kit "announce" (and $kit $values.registry.enabled) -}}
  {{- if $kit -}}
    {{- $_ := set $implied "probes" (dict "live" "/health/live" "ready" "/health/ready") -}}
    {{- $_ := set $implied "metricsPath" "/metrics" -}}
  {{- end -}}
  {{- $names := dict "component" $name "at" (printf "subgraphs.%s" $name) -}}
  {{- $_ := set $subgraphs $name (mergeOverwrite (deepCopy $values.defaults) $implied (deepCopy $own) $names) -}}
{{- end -}}
{{- if and $values.tokenIssuer (not (hasKey $subgraphs $values.tokenIssuer)) -}}
  {{- fail (printf "tokenIssuer is %q, which is not under subgraphs. For another provider's tokens, set gateway.config.auth.jwt." $values.tokenIssuer) -}}
{{- end -}}

{{- $workloads := list -}}
{{- range $gateways }}{{ $workloads = append $workloads (list "braid.gateway" .) }}{{ end -}}
{{- range $subgraphs }}{{ $workloads = append $workloads (list "braid.subgraph" .) }}{{ end -}}
{{- if $values.registry.enabled -}}
  {{- $names := dict "component" "registry" "at" "registry" -}}
  {{- $workloads = append $workloads (list "braid.registry" (mergeOverwrite (deepCopy $values.defaults) (deepCopy $values.registry) $names)) -}}
{{- end -}}

{{- $done := list -}}
{{- range $workloads -}}
  {{- $workload := last . -}}
  {{- $_ := set $workload "variables" dict -}}
  {{- $_ := set $workload "calls" list -}}
  {{- $_ := set $workload "stores" list -}}
  {{- $_ := set $workload "ports" (dict "http" $workload.port) -}}
  {{- $_ := set $workload "ownVolumes" (list (dict "name" "tmp" "mountPath" "/tmp" "emptyDir" dict)) -}}
  {{- $context := dict "root" $ "workload" $workload "gateways" $gateways "subgraphs" $subgraphs -}}
  {{- $_ := include (first .) $context -}}
  {{- $_ := include "braid.validate" $context -}}
  {{- $_ := set $workload "variables" (mergeOverwrite $workload.variables ($workload.env | default dict)) -}}
  {{- $done = append $done $workload -}}
{{- end -}}
{{ toJson $done }}
{{- end }}

{{/* Takes a workload, a key of its own that holds a list, and what to add. */}}
{{- define "braid.add" -}}
{{- $_ := set (first .) (index . 1) (append (get (first .) (index . 1)) (last .)) -}}
{{- end }}

{{/* Takes the root, the caller, a component and a port. It gives the origin, and has the network policies allow the call. */}}
{{- define "braid.call" -}}
{{- include "braid.add" (list (index . 1) "calls" (dict "component" (index . 2) "port" (last .))) -}}
{{- include "braid.origin" (list (first .) (index . 2) (last .)) -}}
{{- end }}

{{/* The URL of the keys that verify tokens. */}}
{{- define "braid.jwksUrl" -}}
{{- $issuer := get .subgraphs .root.Values.tokenIssuer -}}
{{ include "braid.call" (list .root .workload $issuer.component $issuer.port) }}/.well-known/jwks.json
{{- end }}

{{- define "braid.registryUrl" -}}
{{ include "braid.call" (list .root .workload "registry" .root.Values.registry.port) }}
{{- end }}

{{/* Takes a path, or nothing for a probe that only connects, and a scheme. */}}
{{- define "braid.check" -}}
{{- if first . -}}
{{ toJson (dict "httpGet" (dict "path" (first .) "port" "http" "scheme" (last .))) }}
{{- else -}}
{{ toJson (dict "tcpSocket" (dict "port" "http")) }}
{{- end -}}
{{- end }}

{{/* Takes a workload, the paths of its "live" and "ready" probes, and a scheme. */}}
{{- define "braid.setChecks" -}}
{{- $checks := dict -}}
{{- range $kind := list "live" "ready" -}}
  {{- $_ := set $checks $kind (include "braid.check" (list (get (index $ 1) $kind) (last $)) | fromJson) -}}
{{- end -}}
{{- $_ := set (first .) "checks" $checks -}}
{{- end }}
