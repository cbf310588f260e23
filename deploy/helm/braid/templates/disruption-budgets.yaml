{{- range include "braid.workloads" . | fromJsonArray }}
{{- if .disruptionBudget.enabled }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "braid.metadata" (list $ .component) | nindent 2 }}
spec:
  maxUnavailable: {{ toJson .disruptionBudget.maxUnavailable }}
  {{- /* Otherwise pods that are not ready because their database is down would keep a node from being drained. */}}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "braid.selector" (list $ .component) | nindent 6 }}
{{- end }}
{{- end }}
