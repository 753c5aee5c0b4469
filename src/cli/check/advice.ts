import type { WeirError } from '../../model/error.ts';

/** What to change about a failure. `field` is the upstream in weir.json, such as `sos[0]`. */
export function adviceFor(error: WeirError, field: string): string | undefined {
  if (field.startsWith('coverages') && error.details.hints) return error.details.hints.join(' ');
  const wrongUrl = `See that ${field}.url is ${expectedUrl(field)}.`;
  // By code, not by class: a harvest stores its errors as plain data.
  switch (error.code) {
    case 'UpstreamException':
      return field.startsWith('sos') ? `${wrongUrl} ${sosSettings(field)}` : wrongUrl;
    case 'UpstreamHttpError':
      if (/HTTP 40[13]/.test(error.message)) {
        return `Set ${field}.headers, such as { "Authorization": "\${TOKEN}" }, with TOKEN in .dev.vars.`;
      }
      return /HTTP (5|429)/.test(error.message) ? "See the server's log, or try later." : wrongUrl;
    case 'UpstreamUnreachable':
      return connectionAdvice(error.details.detail ?? '', field);
    case 'UpstreamTimeout':
      return 'If the server is only slow, raise limits.upstreamTimeoutSeconds or limits.upstreamTotalSeconds.';
    case 'UpstreamTooLarge':
      return 'Raise limits.documentBytes or limits.upstreamBytes, whichever has this value.';
    case 'OriginNotAllowed':
      return `If the server has moved, change ${field}.url. Otherwise add that origin to ${field}.allowedOrigins.`;
    case 'SeveralSeries':
      return field.startsWith('coverages') ? `Set ${field}.level, or name a dataset with one member.` : undefined;
    case 'UpstreamRedirects':
      return wrongUrl;
    case 'UnreadableResponse':
      return /^(sos|wps)/.test(field)
        ? `${wrongUrl} If it is, save the answer and run \`weir inspect\` on it.`
        : wrongUrl;
    default:
      return error.details.hints?.join(' ');
  }
}

function expectedUrl(field: string): string {
  if (field.startsWith('coverages')) return `the NCSS dataset or EDR collection, and that it has ${field}.variable`;
  if (field.startsWith('seriesApis')) return "the API's base, which usually ends in /api/v1/";
  return `the address that answers ?service=${field.slice(0, 3).toUpperCase()}&request=GetCapabilities`;
}

function sosSettings(field: string): string {
  return `If it is, try another ${field}.version, .binding or .responseFormat.`;
}

function connectionAdvice(cause: string, field: string): string {
  if (/ENOTFOUND|EAI_AGAIN/.test(cause)) return `The host name does not resolve. Check its spelling in ${field}.url.`;
  if (/ECONNREFUSED/.test(cause)) return `Nothing listens there. Start the server, or check the port in ${field}.url.`;
  if (/certificate/i.test(cause)) return `Cloudflare will refuse its certificate too (${cause}). Have it put right.`;
  if (/SSL|TLS/.test(cause))
    return `The TLS handshake failed. If the server speaks plain HTTP, use http:// in ${field}.url.`;
  return `Check ${field}.url, and that no firewall is in the way (${cause}).`;
}
