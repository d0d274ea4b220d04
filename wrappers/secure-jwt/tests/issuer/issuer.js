// A real OpenID Connect issuer: node issuer.js PORT KEY.pem...
// It signs with the first key, and publishes them all. With CALLBACK in the environment, the
// client `shop` logs browsers in, each of them as `ana`.
import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import Provider from 'oidc-provider';

const [port, ...files] = process.argv.slice(2);
const keys = files.map((file) => createPrivateKey(readFileSync(file)).export({ format: 'jwk' }));
const client = (id) => ({
  client_id: id,
  client_secret: 'test',
  grant_types: ['client_credentials'],
  redirect_uris: [],
  response_types: [],
});
const callback = process.env.CALLBACK;
const shop = { client_id: 'shop', client_secret: 'test', redirect_uris: [callback] };
const ana = { sub: 'ana', email: 'ana@example.test', email_verified: true, groups: ['READER', 'Sales'] };

const provider = new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys },
  clients: ['reader', 'editor'].map(client).concat(callback ? [shop] : []),
  claims: { openid: ['sub', 'groups'], email: ['email', 'email_verified'], profile: ['name'] },
  conformIdTokenClaims: false,
  findAccount: (_, accountId) => ({ accountId, claims: () => ana }),
  cookies: { keys: ['test'] },
  ttl: { ClientCredentials: 600 },
  extraTokenClaims: (_, token) => ({ realm_access: { roles: [token.clientId.toUpperCase()] } }),
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      getResourceServerInfo: (_, audience) => ({ audience, scope: 'orders', accessTokenFormat: 'jwt' }),
    },
  },
});

provider.use(async (context, next) => {
  if (!context.path.startsWith('/interaction/')) return next();
  const { params } = await provider.interactionDetails(context.req, context.res);
  const grant = new provider.Grant({ accountId: ana.sub, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  const result = { login: { accountId: ana.sub }, consent: { grantId: await grant.save() } };
  context.redirect(await provider.interactionResult(context.req, context.res, result));
});
provider.listen(Number(port), '127.0.0.1');
