interface DemoSettings {
  sos: { id: string; url: string }[];
  wps: { id: string; url: string; filterTimeSeriesRequests: boolean }[];
}

/** The gateway's configuration for a demo that runs at `url`. */
export function demoSettings(url: string): DemoSettings {
  return {
    sos: [{ id: 'reservoir', url: `${url}/sos` }],
    wps: [{ id: '1', url: `${url}/wps`, filterTimeSeriesRequests: true }],
  };
}
