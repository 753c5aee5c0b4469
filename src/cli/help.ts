import { LOCATION_HINTS } from '../config/fields.ts';

const UPSTREAM_FLAGS = `  --config FILE      The configuration. Default: weir.json in this folder.
  --sos URL          An SOS, in the place of a configuration. May be repeated.
  --wps URL          A WPS, likewise.`;

export const OVERVIEW = `Weir puts small, fast JSON and charts in front of OGC SOS and WPS servers.

Usage: weir COMMAND [OPTIONS]

  dev       Run the gateway on this machine, in front of your servers or a demo.
  serve     Run the gateway in production on this machine.
  init      Write a project, to deploy to Cloudflare or to run on your own machine.
  check     Ask each of your servers, and say what works and what to change.
            With a URL, try a running gateway.
  inspect   Show what Weir reads in saved SOS and WPS responses.

\`weir COMMAND --help\` describes a command. \`weir --version\` prints the version.`;

export const HELP = {
  dev: `Usage: weir dev [--config FILE | --sos URL --wps URL] [--port N] [--state DIR]

Runs the gateway on 127.0.0.1. With no server configured, it runs in front of a
demo with synthetic data. In a project from \`weir init\`, it runs that project's own entry.
It restarts when the configuration or the project's code changes.

${UPSTREAM_FLAGS}
  --demo             Use the demo's servers in the place of the configured ones.
  --entry FILE       A Worker entry of your own. Default: \`main\` of the project's wrangler.toml.
  --port N           Default: 8787. 0 picks a free one.
  --state DIR        Keep catalogues, values and jobs here. Default: nothing is kept.
  --no-rate-limits   Switch the rate limits off, as for a load test.
  --verbose          Log every request and harvest, not only failures.

A \${NAME} in the configuration is read from the environment, then from .dev.vars.`,

  serve: `Usage: weir serve [--config FILE | --sos URL --wps URL] [--host ADDRESS] [--port N] [--state DIR]

Runs the gateway in production, and logs JSON lines to standard output. SIGHUP
reloads the settings. SIGTERM lets requests finish, and exits with 0.

${UPSTREAM_FLAGS}
  --host ADDRESS     Where to listen. Default: 127.0.0.1.
  --port N           Default: 8787. 0 picks a free one.
  --trust-proxy ADDRESS[,…]
                     Proxies, or networks such as 10.0.0.0/8, whose X-Forwarded-For is believed.
  --state DIR        Where catalogues, values and jobs are kept. Default: .weir/state beside weir.json.
  --min-free-mb N    With less room on that disk, the gateway pauses and answers 507. Default: 64.
  --max-hang-seconds N
                     A runtime that answers nothing for so long is started again. Default: 300.
  --entry FILE, --demo, --no-rate-limits
                     As for \`weir dev\`. Every request is logged, with or without --verbose.

A \${NAME} in the configuration is read from the environment, then from .dev.vars.`,

  init: `Usage: weir init DIR [--sos URL] [--wps URL] [--location-hint REGION]

Writes a project of your own: weir.json, wrangler.toml, a Worker entry and package.json.
No file is overwritten, and no server is asked.

  --sos URL          An SOS endpoint, or its GetCapabilities URL. May be repeated.
  --wps URL          A WPS, likewise.
  --location-hint REGION
                     Where Cloudflare should keep these servers' data: near them and your users.
                     One of ${LOCATION_HINTS.join(', ')}.`,

  check: `Usage: weir check [--config FILE | --sos URL --wps URL]
       weir check URL [--key KEY] [--admin-key KEY]

Lists the series of each SOS and reads one, describes each WPS's processes, and samples each
coverage. No process is run. Exits with 1 if a server fails; warnings leave it at 0.

${UPSTREAM_FLAGS}
  --only ID          Check only the servers with this id. May be repeated.
  --point LON,LAT    Where to sample coverages. Default: the middle of \`bbox\`, or a station.
  --offline          Check the settings alone: no server is asked, and no secret is needed.
  --verbose          Also show the gateway's log.
  --self-hosted      The gateway will run under \`weir serve\`, so private hosts are intended.

With the URL of a running gateway, it tries health, a list, values, caching, compression, a
PNG, a WebSocket and a small local job there. No process of a WPS is run.

  --key KEY          An API key, if the gateway needs one. Default: WEIR_API_KEY.
  --admin-key KEY    Also purge one series, whose values are then fetched again. Default: WEIR_ADMIN_KEY.`,

  inspect: `Usage: weir inspect FILE...

Prints what the gateway's readers find in saved SOS and WPS responses, one JSON line for
each file. Exits with 1 if a file cannot be read.`,
};
