# The gateway's settings under docker compose. docs/configuration.md lists them all.
auth:
  jwt:
    - jwksUrl: http://users:4000/.well-known/jwks.json
      issuer: braid-users
      audience: braid
      algorithms: [ES256]
rateLimit:
  enabled: true
cache:
  enabled: true
subgraphs:
  users:
    subscriptions: { share: true }
  posts:
    subscriptions: { share: true }
  comments:
    subscriptions: { share: true }
routes:
  - { path: /avatars/, subgraph: users }
graphiql:
  examples:
    - name: Press Ctrl-Enter to list the newest posts.
      query: |
        query Newest {
          posts(first: 5) {
            totalCount
            nodes {
              title
              author { name }
              commentCount
            }
          }
        }
