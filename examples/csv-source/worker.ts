import { env } from 'cloudflare:workers';
import { createGateway } from 'weir-gateway';
import { csvSource } from './csv-source.ts';
import settings from './weir.json';

const { CSV_URL } = env as { CSV_URL: string };

const gateway = createGateway(settings, { sources: [csvSource('gauges', CSV_URL)] });

export default gateway.handler;
export const { Harvester, ValueStore, Job } = gateway.durableObjects;
