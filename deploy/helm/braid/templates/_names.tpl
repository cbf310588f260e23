{{- define "braid.fullname" -}}
{{ .Values.fullnameOverride | default .Release.Name }}
{{- end }}

{{/* Takes the root and a component. A long name is rejected, since two that were cut short could be the same. */}}
{{- define "braid.name" -}}
{{- $name := printf "%s-%s" (include "braid.fullname" (first .)) (last .) -}}
{{- if not (regexMatch "^[a-z][a-z0-9-]{0,62}$" $name) -}}
  {{- fail (printf "%q cannot name a Service, which takes up to 63 of a-z, 0-9 and -, and starts with a letter. Set fullnameOverride to a short name of that form." $name) -}}
{{- end -}}
{{ $name }}
{{- end }}

{{/* Takes the root, a component and a port. It has the namespace, so that a gateway in another one can use it too. */}}
{{- define "braid.origin" -}}
http://{{ include "braid.name" (slice . 0 2) }}.{{ (first .).Release.Namespace }}.svc:{{ last . | int }}
{{- end }}

{{/* This and the next two take the root and a component. */}}
{{- define "braid.selector" -}}
app.kubernetes.io/name: braid
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . | quote }}
{{- end }}

{{- define "braid.labels" -}}
{{ include "braid.selector" . }}
app.kubernetes.io/managed-by: {{ (first .).Release.Service }}
helm.sh/chart: {{ printf "braid-%s" (first .).Chart.Version | replace "+" "_" }}
{{- end }}

{{- define "braid.metadata" -}}
name: {{ include "braid.name" . }}
namespace: {{ (first .).Release.Namespace | quote }}
labels:
  {{- include "braid.labels" . | nindent 2 }}
{{- end }}
