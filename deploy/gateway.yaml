# The gateway's settings under docker compose. docs/configuration.md lists them all.
graphiql:
  examples:
    - name: The newest posts, with their authors and comments. Press Ctrl-Enter to run it.
      query: |
        query Newest {
          posts(first: 5) {
            totalCount
            nodes { title author { name } commentCount }
          }
        }
