{{/* Completes the workload of the registry. */}}
{{- define "braid.registry" -}}
{{- $registry := .workload -}}
{{- range $key, $what := dict "database" "its PostgreSQL URL" "adminToken" "the admin token" -}}
  {{- if not (get $registry $key) -}}
    {{- fail (printf "registry.%s is not set. Refer to %s with { secret: NAME, key: KEY }." $key $what) -}}
  {{- end -}}
{{- end -}}

{{- $_ := set $registry "args" (list "registry") -}}
{{- $_ := mergeOverwrite $registry.variables (dict "BRAID_HOST" "0.0.0.0" "BRAID_ADMIN_PORT" $registry.port "DATABASE_URL" $registry.database "BRAID_ADMIN_TOKEN" $registry.adminToken) -}}
{{- include "braid.add" (list $registry "stores" "postgres") -}}
{{- include "braid.setChecks" (list $registry (dict "live" "/health/live" "ready" "/health/ready") "HTTP") -}}

{{- /* A file's name tells the registry what its token may do. */ -}}
{{- $holders := list -}}
{{- $hasPlanner := false -}}
{{- range .gateways -}}
  {{- if not .supergraph -}}
    {{- $file := empty .contract | ternary (printf "%s.gateway" .component) (printf "%s.contract" .contract) -}}
    {{- $holders = append $holders (dict "at" (print .at ".token") "token" .token "file" $file) -}}
    {{- /* The console plans and runs operations on a gateway, which must have the full graph. */ -}}
    {{- if not (or .contract $hasPlanner) -}}
      {{- $hasPlanner = true -}}
      {{- $url := include "braid.call" (list $.root $registry (print .component "-admin") .adminPort) -}}
      {{- $_ := set (last $registry.calls) "component" .component -}}
      {{- $_ := mergeOverwrite $registry.variables (dict "BRAID_GATEWAY_ADMIN_URL" $url "BRAID_GATEWAY_TOKEN" .token) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- range $subgraph := .subgraphs -}}
  {{- /* The console shows whether each subgraph answers. */ -}}
  {{- include "braid.call" (list $.root $registry .component .port) -}}
  {{- with .token -}}
    {{- $holders = append $holders (dict "at" (print $subgraph.at ".token") "token" . "file" (print $subgraph.component ".team")) -}}
  {{- end -}}
{{- end -}}

{{- $byToken := dict (toJson $registry.adminToken) (dict "at" "registry.adminToken" "file" "") -}}
{{- $byFile := dict -}}
{{- $sources := list -}}
{{- range $holders -}}
  {{- $sameToken := get $byToken (toJson .token) -}}
  {{- $sameFile := get $byFile .file -}}
  {{- if and $sameToken (ne $sameToken.file .file) -}}
    {{- fail (printf "%s is the same as %s. A token has one role, so give each its own." .at $sameToken.at) -}}
  {{- else if and $sameFile (not $sameToken) -}}
    {{- fail (printf "%s differs from %s. The gateways of one contract share one token." .at $sameFile.at) -}}
  {{- else if not $sameFile -}}
    {{- $sources = append $sources (dict "secret" (dict "name" .token.secret "items" (list (dict "key" .token.key "path" .file)))) -}}
  {{- end -}}
  {{- $_ := set $byToken (toJson .token) . -}}
  {{- $_ := set $byFile .file . -}}
{{- end -}}
{{- if $sources -}}
  {{- $_ := set $registry.variables "BRAID_TOKEN_FOLDER" "/tokens" -}}
  {{- include "braid.add" (list $registry "ownVolumes" (dict "name" "tokens" "mountPath" "/tokens" "projected" (dict "sources" $sources))) -}}
{{- end -}}
{{- end }}
