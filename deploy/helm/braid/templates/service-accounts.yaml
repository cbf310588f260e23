{{- /* No pod calls the Kubernetes API. Each has an account of its own because a mesh takes that as its identity. */}}
{{- range include "braid.workloads" . | fromJsonArray }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "braid.metadata" (list $ .component) | nindent 2 }}
  {{- with .serviceAccountAnnotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
automountServiceAccountToken: false
{{- end }}
