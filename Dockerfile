# One recipe for every image. PACKAGE names the workspace to run:
#   docker build --build-arg PACKAGE=@braid/posts .

FROM node:24-slim AS base
ENV TURBO_TELEMETRY_DISABLED=1 npm_config_update_notifier=false
WORKDIR /app

FROM base AS manifests
COPY . .
RUN find . ! -type d ! -name package.json ! -name package-lock.json ! -name .npmrc -delete && find . -type d -empty -delete

# Installed once for all images, and again only when a manifest changes.
FROM base AS toolchain
COPY --from=manifests /app ./
RUN npm ci --ignore-scripts

# One package and what it depends on. Later stages see no other service's source, so a change to one service leaves
# the other images as they were.
FROM toolchain AS pruned
COPY . .
ARG PACKAGE
RUN npx turbo prune "$PACKAGE" --docker --out-dir /pruned

# Fills turbo's cache with what all services share, so that it is compiled once rather than once for each image.
FROM toolchain AS shared
COPY .gitattributes .gitignore tsconfig.base.json turbo.json vitest.shared.js ./
COPY packages packages
RUN npx turbo run build --filter=@braid/kit... --output-logs=errors-only

FROM shared AS built
COPY --from=pruned /pruned/full ./
ARG PACKAGE
RUN npx turbo run build --filter="$PACKAGE..." --output-logs=errors-only \
  && node packages/tooling/bin/collect.js "$PACKAGE" /built

FROM node:24-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=pruned /pruned/json ./
ARG PACKAGE
# A new volume takes the owner of the folder that it is mounted on, so /data is made here.
RUN npm ci --ignore-scripts --omit=dev --no-audit --workspace "$PACKAGE" && rm -rf /root/.npm \
  && ln -s "node_modules/$PACKAGE/dist/main.js" main.js \
  && install -d -o node -g node /data
COPY deploy/start.sh deploy/ready.mjs deploy/announce.mjs ./
COPY --from=built /built ./
WORKDIR /data
USER node
ENTRYPOINT ["sh", "/app/start.sh"]
