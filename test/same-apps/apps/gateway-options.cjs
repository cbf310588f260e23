/* eslint @typescript-eslint/no-require-imports: off -- This app is CommonJS on purpose. */
// What all the apps have in common. It is the code that a team would have written for Apollo Gateway.
const { GraphQLError } = require('graphql');

/** `library` is @apollo/gateway or Braid. */
exports.gatewayOptions = ({ IntrospectAndCompose, RemoteGraphQLDataSource }, subgraphs) => {
  class Authenticated extends RemoteGraphQLDataSource {
    willSendRequest({ request, context }) {
      if (context.userId === 'banned')
        throw new GraphQLError('Banned.', { extensions: { code: 'FORBIDDEN', http: { status: 403 } } });
      if (context.userId) request.http.headers.set('x-user-id', context.userId);
      if (context.fault) request.http.headers.set('x-fault', context.fault);
    }
  }
  class WithCookies extends Authenticated {
    didReceiveResponse({ response, context }) {
      context.cookies?.push(...(response.http.headers.raw()['set-cookie'] ?? []));
      return response;
    }
  }
  return {
    supergraphSdl: new IntrospectAndCompose({ subgraphs, subgraphHealthCheck: true }),
    buildService: ({ name, url }) => new (name === 'users' ? WithCookies : Authenticated)({ url }),
  };
};

exports.contextOf = (headers) => ({
  userId: headers.authorization?.replace('Bearer ', ''),
  fault: headers['x-fault'],
  cookies: [],
});

const passCookiesUp = {
  requestDidStart: async () => ({
    async willSendResponse({ contextValue: { cookies }, response }) {
      if (cookies.length > 0) response.http.headers.set('set-cookie', cookies.join(', '));
    },
  }),
};

exports.serverOptions = () => ({
  plugins: [passCookiesUp],
  introspection: true,
  allowBatchedHttpRequests: true,
  includeStacktraceInErrorResponses: false,
  formatError: (error) => ({ ...error, extensions: { ...error.extensions, formatted: true } }),
});
