import { ogcEndpoint } from '../../config/fields.ts';
import { CREDENTIAL_NAME } from '../../upstream/endpoint.ts';
import type { UrlSettings } from '../upstream-options.ts';

/** weir.json goes into version control, so a password or key in a URL becomes a `${NAME}` and a secret. */
export function withoutCredentials(given: UrlSettings): { settings: UrlSettings; secrets: Record<string, string> } {
  const secrets: Record<string, string> = {};

  function cleaned(text: string, prefix: string): string {
    // The user has taken care of it, and parsing would spoil their placeholder.
    if (text.includes('${')) return text;
    const placeholder = (what: string, value: string): string => {
      const name = `${prefix}_${what}`.toUpperCase().replace(/\W/g, '_');
      if (name in secrets) return placeholder(`${what}_`, value);
      secrets[name] = value;
      return `\${${name}}`;
    };
    const { protocol, username, password, host, pathname, search } = new URL(ogcEndpoint.parse(text));
    const user = password
      ? `${username}:${placeholder('password', password)}`
      : username && placeholder('user', username);
    const query = search.replace(/([^?&=]+)=([^&]+)/g, (pair, name: string, value: string) =>
      CREDENTIAL_NAME.test(name) ? `${name}=${placeholder(name, value)}` : pair,
    );
    return `${protocol}//${user && `${user}@`}${host}${pathname}${query}`;
  }

  const sos = given.sos.map((server) => ({ ...server, url: cleaned(server.url, server.id) }));
  const wps = given.wps.map((server) => ({ ...server, url: cleaned(server.url, `wps${server.id}`) }));
  return { settings: { sos, wps }, secrets };
}
