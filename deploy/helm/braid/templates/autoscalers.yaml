{{- range include "braid.workloads" . | fromJsonArray }}
{{- if .autoscaling.enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "braid.metadata" (list $ .component) | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ include "braid.name" (list $ .component) }} }
  minReplicas: {{ .replicas }}
  maxReplicas: {{ .autoscaling.maxReplicas }}
  metrics:
    {{- /* It reads one container, so that a mesh's sidecar does not blur the figure. */}}
    - type: ContainerResource
      containerResource:
        name: cpu
        container: {{ .component | quote }}
        target: { type: Utilization, averageUtilization: {{ .autoscaling.cpuPercent }} }
  behavior:
    {{- /* The subscribers of a pod that stops all subscribe again, so pods leave one at a time. */}}
    scaleDown:
      policies: [{ type: Pods, value: 1, periodSeconds: 60 }]
{{- end }}
{{- end }}
