{{- range include "braid.workloads" . | fromJsonArray }}
{{- if .configFile }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "braid.metadata" (list $ .component) | nindent 2 }}
data:
  {{- $files := dict "gateway.yaml" .configFile }}
  {{- with (.supergraph).sdl }}{{ $_ := set $files "supergraph.graphql" . }}{{ end }}
  {{- toYaml $files | nindent 2 }}
{{- end }}
{{- end }}
