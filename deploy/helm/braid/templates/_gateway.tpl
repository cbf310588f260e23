{{/* Completes the workload of a gateway. */}}
{{- define "braid.gateway" -}}
{{- $values := .root.Values -}}
{{- $gateway := .workload -}}
{{- $at := $gateway.at -}}
{{- $config := $gateway.config | default dict -}}

{{- $owned := dict "host" "" "port" "port" "adminPort" "adminPort" "supergraph" "supergraph" "registry.url" "supergraph.registry" "registry.token" "token" "registry.contract" "contract" "registry.cacheFile" "" -}}
{{- range $path, $instead := $owned -}}
  {{- $keys := splitList "." $path -}}
  {{- if hasKey (eq (len $keys) 1 | ternary $config ($config.registry | default dict)) (last $keys) -}}
    {{- fail (printf "%s.config.%s is set by the chart. %s" $at $path (empty $instead | ternary "Remove it." (printf "Set %s.%s instead." $at $instead))) -}}
  {{- end -}}
{{- end -}}
{{- if dig "redis" "url" "" $config -}}
  {{- fail (printf "%s.config.redis.url is set by the chart. Set redis.url instead." $at) -}}
{{- end -}}
{{- if eq (int $gateway.port) (int $gateway.adminPort) -}}
  {{- fail (printf "%s.port and %s.adminPort are both %d. Give each its own." $at $at (int $gateway.port)) -}}
{{- end -}}

{{- $_ := set $gateway.ports "admin" $gateway.adminPort -}}
{{- $_ := set $gateway "metrics" (dict "port" "admin" "path" "/metrics") -}}
{{- $_ := mergeOverwrite $gateway.variables (dict "BRAID_HOST" "0.0.0.0" "BRAID_PORT" $gateway.port "BRAID_ADMIN_PORT" $gateway.adminPort "BRAID_CONFIG" "/config/gateway.yaml") -}}
{{- include "braid.add" (list $gateway "ownVolumes" (dict "name" "config" "mountPath" "/config" "configMap" (dict "name" (include "braid.name" (list .root $gateway.component))))) -}}
{{- include "braid.gateway.supergraph" . -}}

{{- range .subgraphs }}{{ include "braid.call" (list $.root $gateway .component .port) }}{{ end -}}
{{- with $values.redis.url -}}
  {{- $_ := set $gateway.variables "REDIS_URL" . -}}
  {{- include "braid.add" (list $gateway "stores" "redis") -}}
{{- end -}}
{{- if $values.tokenIssuer -}}
  {{- $issuer := dict "jwksUrl" (include "braid.jwksUrl" .) "issuer" "braid-users" "audience" "braid" "algorithms" (list "ES256") -}}
  {{- $_ := mergeOverwrite $config (dict "auth" (dict "jwt" (append (dig "auth" "jwt" list $config) $issuer))) -}}
{{- end -}}
{{- $_ := set $gateway "configFile" (toYaml $config) -}}

{{- $paths := dict "live" (dig "paths" "live" "/health/live" $config) "ready" (dig "paths" "ready" "/health/ready" $config) -}}
{{- /* The kubelet has no client certificate. The port is open only while the gateway is ready, so connecting is enough. */ -}}
{{- if dig "tls" "clientCaFile" "" $config }}{{ $paths = dict }}{{ end -}}
{{- $_ := set $gateway "scheme" (empty $config.tls | ternary "http" "https") -}}
{{- include "braid.setChecks" (list $gateway $paths (upper $gateway.scheme)) -}}
{{- end }}

{{- define "braid.gateway.supergraph" -}}
{{- $gateway := .workload -}}
{{- $at := $gateway.at -}}
{{- $source := $gateway.supergraph | default dict -}}
{{- if gt (len $source) 1 -}}
  {{- fail (printf "%s.supergraph has %s. Keep one of them." $at (keys $source | sortAlpha | join " and ")) -}}
{{- else if not (or $source .root.Values.registry.enabled) -}}
  {{- fail (printf "The gateway needs a supergraph. Set sdl, configMap, url or registry under %s.supergraph, or set registry.enabled." $at) -}}
{{- end -}}

{{- if or $source.registry (not $source) -}}
  {{- if not $gateway.token -}}
    {{- fail (printf "%s.token is not set. A gateway needs a token to read the registry: { secret: NAME, key: KEY }." $at) -}}
  {{- end -}}
  {{- $url := $source.registry -}}
  {{- if not $url }}{{ $url = include "braid.registryUrl" . }}{{ end -}}
  {{- $_ := mergeOverwrite $gateway.variables (dict "BRAID_REGISTRY_URL" $url "BRAID_REGISTRY_TOKEN" $gateway.token "BRAID_REGISTRY_CACHE" "/data/supergraph.graphql") -}}
  {{- include "braid.add" (list $gateway "ownVolumes" (dict "name" "data" "mountPath" "/data" "emptyDir" dict)) -}}
  {{- with $gateway.contract }}{{ $_ := set $gateway "args" (list "--contract" .) }}{{ end -}}
{{- else if $gateway.contract -}}
  {{- fail (printf "%s.contract needs a registry, but %s.supergraph.%s is set. Remove one, or compose that supergraph with --include-tag or --exclude-tag." $at $at (keys $source | first)) -}}
{{- else if $source.url -}}
  {{- $_ := set $gateway.variables "BRAID_SUPERGRAPH" $source.url -}}
{{- else -}}
  {{- /* It is mounted as a folder, because the kubelet never updates a file that is mounted alone. */ -}}
  {{- $map := $source.configMap -}}
  {{- if not $map }}{{ $map = dict "name" (include "braid.name" (list .root $gateway.component)) "key" "supergraph.graphql" }}{{ end -}}
  {{- $items := list (dict "key" $map.key "path" "supergraph.graphql") -}}
  {{- include "braid.add" (list $gateway "ownVolumes" (dict "name" "supergraph" "mountPath" "/supergraph" "configMap" (dict "name" $map.name "items" $items))) -}}
  {{- $_ := set $gateway.variables "BRAID_SUPERGRAPH" "/supergraph/supergraph.graphql" -}}
{{- end -}}

{{- $policy := .root.Values.networkPolicy -}}
{{- if and $policy.enabled $policy.restrictEgress (not $gateway.allowTo) (or $source.url $source.registry (not .subgraphs)) -}}
  {{- fail (printf "networkPolicy.restrictEgress would cut the gateway off from its supergraph or its subgraphs, which are outside this release. Add rules for them to %s.allowTo." $at) -}}
{{- end -}}
{{- end }}
