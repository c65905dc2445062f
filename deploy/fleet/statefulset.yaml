# Three shards, for Kubernetes 1.28 or later. This file has not been run by the project: its tests have no cluster.
# Build deploy/manager/Containerfile, name the image and your broker below, and then:
#   kubectl create configmap ntcip-inventory --from-file=inventory.csv
#   kubectl create secret generic ntcip-fleet --from-literal=NTCIP_HTTP_TOKEN=... --from-literal=SIGN_COMMUNITY=... \
#     --from-literal=NTCIP_MQTT_USERNAME=... --from-literal=NTCIP_MQTT_PASSWORD=...
#   kubectl apply -f statefulset.yaml
# The shards read the inventory again when its ConfigMap changes.
# To change the number of shards, scale to 0, change `replicas` and SHARDS together, and apply. A rolling update would
# give some lines two owners for a while.
apiVersion: v1
kind: Service
metadata:
  name: ntcip-fleet
spec:
  clusterIP: None
  selector: { app: ntcip-fleet }
  ports:
    - { name: http, port: 8080 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: ntcip-fleet
spec:
  serviceName: ntcip-fleet
  replicas: 3
  ordinals: { start: 1 }
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: ntcip-fleet }
  template:
    metadata:
      labels: { app: ntcip-fleet }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000 }
      containers:
        - name: fleet
          image: registry.example.com/ntcip:0.1.0
          args:
            - fleet
            - /etc/ntcip/inventory.csv
            - --watch
            - --shard=$(SHARD)/$(SHARDS)
            - --mqtt=mqtts://broker.example.com
            - --db=/var/lib/ntcip/history.db
            - --db-max=10GB
            - --http=0.0.0.0:8080
            # The pod's and the service's names in the cluster. Add that of any ingress.
            - --http-host=$(POD).ntcip-fleet
            - --http-host=$(POD).ntcip-fleet.$(NAMESPACE)
            - --http-host=$(POD).ntcip-fleet.$(NAMESPACE).svc
            - --http-host=$(POD).ntcip-fleet.$(NAMESPACE).svc.cluster.local
            - --http-host=ntcip-fleet
            - --http-host=ntcip-fleet.$(NAMESPACE)
            - --http-host=ntcip-fleet.$(NAMESPACE).svc
            - --http-host=ntcip-fleet.$(NAMESPACE).svc.cluster.local
          env:
            - name: POD
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            - name: NAMESPACE
              valueFrom:
                fieldRef: { fieldPath: metadata.namespace }
            - name: SHARD
              valueFrom:
                fieldRef: { fieldPath: "metadata.labels['apps.kubernetes.io/pod-index']" }
            - { name: SHARDS, value: '3' }
          envFrom:
            - secretRef: { name: ntcip-fleet }
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            failureThreshold: 12
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          resources:
            requests: { cpu: '1', memory: 512Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: inventory, mountPath: /etc/ntcip, readOnly: true }
            - { name: history, mountPath: /var/lib/ntcip }
      volumes:
        - name: inventory
          configMap: { name: ntcip-inventory }
  volumeClaimTemplates:
    - metadata: { name: history }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 12Gi }
