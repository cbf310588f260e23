{{- range include "braid.workloads" . | fromJsonArray }}
{{- $id := list $ .component }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "braid.metadata" $id | nindent 2 }}
spec:
  {{- if not .autoscaling.enabled }}
  replicas: {{ .replicas }}
  {{- end }}
  strategy:
    type: RollingUpdate
    rollingUpdate: { maxUnavailable: 0, maxSurge: 25% }
  progressDeadlineSeconds: {{ add .startupSeconds 300 }}
  selector:
    matchLabels:
      {{- include "braid.selector" $id | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "braid.selector" $id | nindent 8 }}
        {{- with .podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- $annotations := .podAnnotations | default dict }}
      {{- /* A gateway reads its config once, so a change must replace the pods. It reloads a supergraph by itself. */}}
      {{- with .configFile }}{{ $_ := set $annotations "checksum/config" (sha256sum .) }}{{ end }}
      {{- with $annotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: {{ include "braid.name" $id }}
      automountServiceAccountToken: false
      {{- /* Otherwise a Service named "braid" would set BRAID_PORT to a URL in every pod. */}}
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ .terminationGracePeriodSeconds }}
      securityContext:
        {{- toYaml .podSecurityContext | nindent 8 }}
      {{- range $key, $value := pick . "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
      {{- if $value }}
      {{- toYaml (dict $key $value) | nindent 6 }}
      {{- end }}
      {{- end }}
      topologySpreadConstraints:
        {{- with .topologySpreadConstraints }}
        {{- toYaml . | nindent 8 }}
        {{- else }}
        {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
        - topologyKey: {{ . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "braid.selector" $id | nindent 14 }}
        {{- end }}
        {{- end }}
      containers:
        - name: {{ .component | quote }}
          image: {{ .image | quote }}
          imagePullPolicy: {{ .imagePullPolicy }}
          {{- with pick . "command" "args" }}
          {{- toYaml . | nindent 10 }}
          {{- end }}
          env:
            {{- range $name, $value := .variables }}
            - name: {{ $name | quote }}
              {{- if kindIs "map" $value }}
              valueFrom:
                secretKeyRef: { name: {{ quote $value.secret }}, key: {{ quote $value.key }} }
              {{- else if kindIs "string" $value }}
              {{- /* The kubelet reads $(NAME) as a variable, and $$ as one dollar sign. */}}
              value: {{ replace "$" "$$" $value | toJson }}
              {{- else }}
              value: {{ toJson $value | quote }}
              {{- end }}
            {{- end }}
          ports:
            {{- range $name, $port := .ports }}
            - { name: {{ $name }}, containerPort: {{ $port }} }
            {{- end }}
          startupProbe:
            {{- toYaml .checks.live | nindent 12 }}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: {{ div (add1 .startupSeconds) 2 }}
          readinessProbe:
            {{- toYaml .checks.ready | nindent 12 }}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 3
          {{- /* A busy process answers late, and restarting it would only add to the load on the others. */}}
          livenessProbe:
            {{- toYaml .checks.live | nindent 12 }}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          {{- with .stopDelaySeconds }}
          lifecycle:
            preStop:
              sleep: { seconds: {{ . }} }
          {{- end }}
          resources:
            {{- toYaml .resources | nindent 12 }}
          securityContext:
            {{- toYaml .securityContext | nindent 12 }}
          volumeMounts:
            {{- range .ownVolumes }}
            - { name: {{ .name }}, mountPath: {{ .mountPath }}, readOnly: {{ not (hasKey . "emptyDir") }} }
            {{- end }}
            {{- with .volumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        {{- range .ownVolumes }}
        {{- toYaml (list (omit . "mountPath")) | nindent 8 }}
        {{- end }}
        {{- with .volumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
{{- end }}
