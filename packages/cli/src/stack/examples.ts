/** Short enough to paste into a terminal, and still crosses all three subgraphs. */
export const QUERY_TO_TRY = '{ posts(first: 2) { nodes { title author { name } commentCount } } }';

/** The tabs that GraphiQL opens on. Each runs as it stands, whatever the store holds. */
export const EXAMPLES = [
  {
    name: 'Across posts, users and comments.\nPress Ctrl-Enter to run it.',
    query: `query FrontPage {
  posts(first: 3) {
    nodes {
      title
      author {
        name
      }
      comments(first: 2) {
        nodes {
          body
          author {
            username
          }
        }
      }
    }
  }
}`,
  },
  {
    name: 'Choose a password of your own,\nand run this to get an access token.',
    query: `mutation SignUp {
  signUp(
    input: {
      username: "you"
      name: "You"
      email: "you@example.com"
      password: ""
    }
  ) {
    accessToken
    userErrors {
      field
      message
    }
  }
}`,
  },
  {
    name: 'Under Headers below, first put\n{ "Authorization": "Bearer YOUR_TOKEN" }',
    query: `mutation Publish {
  createPost(
    input: { title: "Hello", body: "A post." }
  ) {
    post {
      slug
      author {
        name
      }
    }
    userErrors {
      field
      message
    }
  }
}`,
  },
  {
    name: 'Run this, then run Publish\nin a second browser window.',
    query: `subscription Live {
  postPublished {
    title
    author {
      name
    }
  }
}`,
  },
  {
    name: 'The titles come first, and the\ncomments follow in a second part.',
    query: `query Deferred {
  posts(first: 3) {
    nodes {
      title
      ... @defer {
        commentCount
        comments(first: 1) {
          nodes {
            body
          }
        }
      }
    }
  }
}`,
  },
];
