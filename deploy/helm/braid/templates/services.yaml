{{- range include "braid.workloads" . | fromJsonArray }}
{{- $service := .service | default dict }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "braid.metadata" (list $ .component) | nindent 2 }}
  {{- with $service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ $service.type | default "ClusterIP" }}
  {{- with $service.externalTrafficPolicy }}
  externalTrafficPolicy: {{ . }}
  {{- end }}
  selector:
    {{- include "braid.selector" (list $ .component) | nindent 4 }}
  ports:
    - { name: http, port: {{ $service.port | default .port }}, targetPort: http, appProtocol: {{ .scheme | default "http" }} }
{{- /* The admin port has a Service of its own, so that a load balancer never publishes it. */}}
{{- if .ports.admin }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "braid.metadata" (list $ (print .component "-admin")) | nindent 2 }}
spec:
  type: ClusterIP
  selector:
    {{- include "braid.selector" (list $ .component) | nindent 4 }}
  ports:
    - { name: admin, port: {{ .adminPort }}, targetPort: admin, appProtocol: http }
{{- end }}
{{- end }}
