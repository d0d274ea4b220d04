// A real OpenID Connect issuer: node issuer.js PORT KEY.pem...
// It signs with the first key, and publishes them all.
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

new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys },
  clients: ['reader', 'editor'].map(client),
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
}).listen(Number(port), '127.0.0.1');
