import { createGateway } from 'weir-gateway';
import settings from '../weir.json';

// Your own series sources and processes go in the second argument: { sources: [...], repositories: [...] }.
const gateway = createGateway(settings);

export default gateway.handler;
export const { Harvester, ValueStore, Job } = gateway.durableObjects;
