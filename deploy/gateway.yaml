# The gateway's settings under docker compose. docs/configuration.md lists them all.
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
